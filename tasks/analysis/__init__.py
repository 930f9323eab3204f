"""Questions asked of a stored snapshot."""
