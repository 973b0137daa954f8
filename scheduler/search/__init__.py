"""Searching for a better allocation."""
