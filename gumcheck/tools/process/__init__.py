"""A tool that speaks the protocol."""
