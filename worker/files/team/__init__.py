"""The sheets that a team keeps: its types, funds, people, hours and tasks."""
