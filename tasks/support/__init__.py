"""What every step needs: the fund's folder, whole-file writes, hashes, the lock, problems and warnings."""
