"""Private: the angle-domain design methods."""
