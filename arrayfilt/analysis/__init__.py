"""Private: responses, metrics, tables and sweeps."""
