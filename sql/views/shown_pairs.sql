-- The rows of a roll-forward that run between the shown versions of both its months.
SELECT history.*
FROM {table}_history AS history
JOIN store.snapshots AS closing
    ON closing.valuation_date = history.valuation_date AND closing.version = history.version
JOIN store.snapshots AS opening
    ON opening.valuation_date = last_day(history.valuation_date - 31) AND opening.version = history.opening_version
WHERE closing.is_shown AND opening.is_shown
