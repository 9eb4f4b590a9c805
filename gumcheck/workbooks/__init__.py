"""Qualify a workbook: write each problem into a copy, recalculate it, and grade what it shows."""
