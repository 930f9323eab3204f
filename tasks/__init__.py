"""The steps of a run, as plain functions. The flows put them in order."""
