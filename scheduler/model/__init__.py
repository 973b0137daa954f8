"""One moment's problem: the staff, the tasks, who may take what, and the plan with its warnings."""
