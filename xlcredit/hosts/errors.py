"""What stops a command. The command line prints it as one line."""


class HostError(Exception):
    """A file or a program cannot be used. The message says which, and how to mend it."""
