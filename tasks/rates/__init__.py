"""Mortality tables, improvement scales and histories, from their sources to arrays."""
