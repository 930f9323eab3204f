"""The deaths seen against those expected, and the adjustments that follow."""
