"""Numbers with units: reading them, converting them, and checking formulas for dimension."""
