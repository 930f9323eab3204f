-- One row a snapshot. With the loads up to last_load_id, it holds all that is needed to recompute it.
CREATE TABLE snapshots (
    snapshot_id BIGINT NOT NULL,
    valuation_date DATE NOT NULL,
    version BIGINT NOT NULL,
    known_at DATE NOT NULL,
    is_restated BOOLEAN NOT NULL,
    last_load_id BIGINT NOT NULL,
    settings VARCHAR NOT NULL,
    rates_id VARCHAR NOT NULL,
    fingerprint VARCHAR NOT NULL,
    results_hash VARCHAR NOT NULL,
    method_version BIGINT NOT NULL,
    software_version VARCHAR NOT NULL,
    created_at TIMESTAMP NOT NULL
);

-- One row for each array of a mortality basis, flattened by rows. NaN is a cell that the table lacks.
CREATE TABLE rates (
    rates_id VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    shape BIGINT[] NOT NULL,
    cells DOUBLE[] NOT NULL
);

-- One row an approval. A month's latest marks its booked version.
CREATE TABLE approvals (
    approval_id BIGINT NOT NULL,
    snapshot_id BIGINT NOT NULL,
    approved_by VARCHAR NOT NULL,
    approved_at TIMESTAMP NOT NULL
);

-- At most one row: a hash of the reporting database last published, and of how its views were defined.
CREATE TABLE publication (stamp VARCHAR NOT NULL);
