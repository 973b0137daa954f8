"""The documents behind the screens."""
