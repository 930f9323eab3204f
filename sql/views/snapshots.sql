-- One row a snapshot.
SELECT {columns}
FROM store.snapshots
