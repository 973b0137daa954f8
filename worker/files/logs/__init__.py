"""Work logs."""
