"""Each file format into a grid of text."""
