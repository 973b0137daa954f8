"""What the columns of a team's sheets mean."""
