"""What each method would have forecast, against what happened."""
