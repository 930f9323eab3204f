"""The private DuckDB warehouse, and the reporting database published from it."""
