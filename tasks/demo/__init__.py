"""A seeded synthetic fund."""
