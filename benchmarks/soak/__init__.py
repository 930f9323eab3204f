"""Kills every command that writes at random points, and compares each rerun with an undisturbed twin."""
