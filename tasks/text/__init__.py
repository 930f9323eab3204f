"""Results as text for people: on the terminal, in Prefect's UI and in the reports."""
