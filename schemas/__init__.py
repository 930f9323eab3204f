"""The shape of every input, output and setting. Each column is defined here, once."""
