"""Answers for people: how the day stands, why this analyst, and what would happen if."""
