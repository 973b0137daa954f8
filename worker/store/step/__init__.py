"""What one step reads and writes: a batch, a replica of the state, and the commit."""
