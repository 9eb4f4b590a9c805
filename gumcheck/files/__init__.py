"""Errors, encodings, TOML, CSV and workbooks as people save them."""
