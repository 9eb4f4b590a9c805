"""What the kinds share: results, statements, budgets, and the means for mistakes and variation."""
