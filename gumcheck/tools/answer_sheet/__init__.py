"""Answer sheets, for a program that cannot be scripted."""
