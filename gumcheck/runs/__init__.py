"""What each command does, as a short recipe over the layers below."""
