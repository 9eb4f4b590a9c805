"""The record of a run: its format, how it is put together, and how it is stored."""
