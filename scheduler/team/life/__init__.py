"""A task's life and a fund's day: each change to them, with all that follows from it."""
