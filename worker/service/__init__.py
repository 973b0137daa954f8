"""The processes that keep every team's plan current."""
