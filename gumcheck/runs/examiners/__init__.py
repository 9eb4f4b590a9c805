"""How each sort of tool is examined: which problems it gets, and what a failure leads to."""
