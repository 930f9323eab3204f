"""Mortality improvement over calendar time."""
