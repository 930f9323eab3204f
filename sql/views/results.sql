-- The rows of one result table, for every snapshot.
SELECT {columns}
FROM store.{table}
JOIN (SELECT snapshot_id, valuation_date, version FROM store.snapshots) USING (snapshot_id)
