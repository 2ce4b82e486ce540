"""How defaults go together."""
