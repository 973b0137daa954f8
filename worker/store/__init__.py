"""What Evenhand keeps in Redis."""
