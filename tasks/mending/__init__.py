"""Putting right what is on record: undoing a file, renaming, erasing a person, and accepting a warning."""
