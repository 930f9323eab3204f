"""What new inputs do to the record: each change, its effect on the value, and which of them are unlikely."""
