"""Running under Prefect."""
