"""Reaching Redis: its address, its commands, its primary, and the name of every key."""
