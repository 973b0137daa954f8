"""Sheets and calendars of people, their hours and their leave."""
