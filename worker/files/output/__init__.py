"""Files that Evenhand writes."""
