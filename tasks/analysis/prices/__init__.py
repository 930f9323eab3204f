"""Prices beside the valuation, for a quote or a whole fund."""
