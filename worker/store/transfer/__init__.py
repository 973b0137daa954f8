"""Exporting a team, and importing one."""
