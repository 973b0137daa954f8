"""What each event does to a team. A handler that refuses an event does so before changing anything."""
