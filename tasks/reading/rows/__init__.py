"""A sheet's cells into rows of each kind."""
