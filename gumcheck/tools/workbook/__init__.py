"""A workbook, recalculated for each problem."""
