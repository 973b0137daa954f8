"""The archive: each team's audit trail in a database, for good."""
