"""Tolerances and statuses: from solved cases to the checks of a record."""
