"""Valuing a month: a pure function of the book and the assumptions."""
