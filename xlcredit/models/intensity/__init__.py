"""Default as the first jump of a process with a random intensity."""
