"""Find a workbook's budgets from its formula graph. Nothing is calculated or judged here."""
