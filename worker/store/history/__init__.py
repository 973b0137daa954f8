"""What Redis keeps of what happened: the audit trail, people's actions, and events set aside."""
