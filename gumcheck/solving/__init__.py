"""From checked cases to their reference results: one case, a batch, and fresh problems."""
