"""What an action would do, worked out on a copy by the code that would do it."""
