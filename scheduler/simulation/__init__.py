"""Made-up days, played out against whatever allocates the work."""
