"""From names on the command line to checked cases."""
