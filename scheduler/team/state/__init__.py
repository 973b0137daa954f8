"""What a team remembers: its records, the tables that hold them, and when each thing was said."""
