"""How a live team's shift will end: each task's and each fund's chances."""
