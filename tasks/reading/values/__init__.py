"""A column of text into dates, numbers or words."""
