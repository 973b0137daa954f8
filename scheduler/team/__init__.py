"""A team through its day: its state, the fold of events into it, and the step that decides what follows."""
