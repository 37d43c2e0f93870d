"""Private: data and its validation."""
