"""What only a workbook needs of grading: its allowances, and the diagnosis of its cells."""
