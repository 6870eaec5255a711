"""Many files at once, each in a process that may fail alone."""
