"""Looking back: a day's report and trends, counted from the audit trail's facts."""
