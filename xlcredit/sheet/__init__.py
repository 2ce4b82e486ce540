"""From cells to clean arguments and back: the one layer that every host and Python share."""
