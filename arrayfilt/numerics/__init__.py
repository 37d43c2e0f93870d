"""Private: numerical engines, with plain arrays in and out."""
