"""A plan played forward, and the chances that are counted from it. A revision and every page take theirs from here."""
