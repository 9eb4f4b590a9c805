"""A workbook's cells, formulas and engines. Nothing here knows what its numbers mean."""
