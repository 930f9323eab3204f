"""One policy of a stored snapshot, from LE report to price."""
