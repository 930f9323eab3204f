"""Past snapshots: recomputing, comparing and reconciling them."""
