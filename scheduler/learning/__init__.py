"""Estimates of how long work takes, from a log or from each completion as it comes."""
