"""The rest of the shift, played out over sampled futures. Decisions, chances and advice all come from it."""
