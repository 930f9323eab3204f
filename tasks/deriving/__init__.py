"""From illustrations on record to schedules of minimum premiums."""
