"""``planted`` serves each catalogued mistake as an adapter. The mistakes lie with their kinds."""
