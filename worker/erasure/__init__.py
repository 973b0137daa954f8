"""Taking a leaver out of Redis and the archive. Start at `erasing.py`."""
