-- The rows of the latest run of a kind on each month's approved version, or else its latest.
SELECT history.*
FROM {table}_history AS history
WHERE history.{kind}_run_id IN (
    SELECT max(runs.{kind}_run_id)
    FROM store.{kind}_runs AS runs
    JOIN store.snapshots AS shown USING (snapshot_id)
    WHERE shown.is_shown
    GROUP BY snapshot_id
)
