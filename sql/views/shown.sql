-- The rows of a view's history that belong to each month's approved version, or else its latest.
SELECT history.*
FROM {table}_history AS history
JOIN store.snapshots AS shown
    ON shown.valuation_date = history.valuation_date AND shown.version = history.version
WHERE shown.is_shown
