"""Private: designs that change only the phases."""
