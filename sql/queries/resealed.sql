-- One row a snapshot, with the hashes of its last reseal if an erasure gave it one.
SELECT made.* REPLACE (
    coalesce(seal.fingerprint, made.fingerprint) AS fingerprint,
    coalesce(seal.results_hash, made.results_hash) AS results_hash
)
FROM ({snapshots}) AS made
LEFT JOIN (FROM reseals QUALIFY load_id = max(load_id) OVER (PARTITION BY snapshot_id)) AS seal USING (snapshot_id)
ORDER BY valuation_date, version
