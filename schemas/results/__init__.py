"""The columns of every table that lifeval stores and publishes, and what a run returns."""
