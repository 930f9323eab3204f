"""The steps that join intake, valuation and storage into a run, a backfill or a check."""
