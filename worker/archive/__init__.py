"""The archive: each team's record in a database, for good."""
