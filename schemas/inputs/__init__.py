"""The columns of every file that lifeval reads."""
