"""The ways of bending a table to an LE report."""
