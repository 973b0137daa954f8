"""Sheets of tasks."""
