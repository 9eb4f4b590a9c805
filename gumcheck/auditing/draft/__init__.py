"""A case and a map, drafted from a workbook: ``gumcheck new map --from``."""
