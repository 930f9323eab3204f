"""From a table and LE reports to each life's curve of hazards."""
