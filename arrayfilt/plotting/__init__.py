"""Private: figures. Matplotlib loads on first use."""
