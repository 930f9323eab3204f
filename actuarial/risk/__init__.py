"""Simulating deaths, and what follows from them."""
