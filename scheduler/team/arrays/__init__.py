"""A team's state as the kernel's arrays, of which an event rewrites only its own rows."""
