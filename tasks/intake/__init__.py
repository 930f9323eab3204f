"""From the inbox to checked inputs that are ready to store."""
