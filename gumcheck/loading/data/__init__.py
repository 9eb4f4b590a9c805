"""A series from a data file, as loggers and spreadsheets write them."""
