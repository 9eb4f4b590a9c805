"""A run as evidence: who ran it, what it covers, its folder, and the checks of that folder."""
