"""A record as HTML, as PDF and on the terminal. Nothing here reads a case or computes a result."""
