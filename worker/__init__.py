"""All input and output: the store, the workers, the web API, file readers and the command line."""
