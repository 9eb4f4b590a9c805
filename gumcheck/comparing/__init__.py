"""Tolerances, and the status of each check."""
