"""What crosses a boundary: events, problems, plans, settings and errors."""
