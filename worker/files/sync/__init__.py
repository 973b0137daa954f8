"""This file against the last from its source: only what changed becomes events."""
