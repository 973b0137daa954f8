"""What each event does to a team. A handler that rejects an event, or raises BadInput, has changed nothing."""
