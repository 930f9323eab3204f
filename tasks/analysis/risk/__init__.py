"""Sensitivities, simulation and the hedge, for a stored snapshot."""
