-- One row for each undo, rename, separation and erasure. Each has a load of no rows, which places it in time.
CREATE TABLE mendings (
    load_id BIGINT NOT NULL,
    action VARCHAR NOT NULL,
    about VARCHAR NOT NULL,          -- file, policy, insured or underwriter
    subject VARCHAR NOT NULL,
    new_name VARCHAR,
    name_hashes VARCHAR[],           -- of an erased life's names, under the fund's key
    made_by VARCHAR NOT NULL
);

-- What was unlikely in a load, one row for each cell that it rests on. A row with no message clears earlier ones.
CREATE TABLE doubts (
    load_id BIGINT NOT NULL,
    code VARCHAR NOT NULL,
    about VARCHAR NOT NULL,
    subject VARCHAR NOT NULL,
    other VARCHAR,                   -- what the subject looks like
    message VARCHAR,
    kind VARCHAR, policy_id VARCHAR, insured_id VARCHAR, underwriter VARCHAR, dated DATE, column_name VARCHAR, cell VARCHAR
);

-- One row for each warning that someone accepted, with a hash of the facts on which they did.
CREATE TABLE accepted_warnings (
    code VARCHAR NOT NULL, subject VARCHAR NOT NULL, facts VARCHAR NOT NULL,
    acknowledged_by VARCHAR NOT NULL, reason VARCHAR NOT NULL, acknowledged_at TIMESTAMP NOT NULL
);

-- An erasure takes text out of what a snapshot hashed. Its last row here has the hashes that it now answers to.
CREATE TABLE reseals (
    snapshot_id BIGINT NOT NULL, load_id BIGINT NOT NULL, fingerprint VARCHAR NOT NULL, results_hash VARCHAR NOT NULL
);

CREATE TABLE acknowledgements (
    snapshot_id BIGINT NOT NULL, code VARCHAR NOT NULL, subject VARCHAR NOT NULL, message VARCHAR NOT NULL,
    acknowledged_by VARCHAR NOT NULL, reason VARCHAR NOT NULL, acknowledged_at TIMESTAMP NOT NULL
);

CREATE TABLE input_changes (
    snapshot_id BIGINT NOT NULL, change_order BIGINT NOT NULL,
    kind VARCHAR NOT NULL, subject VARCHAR, record VARCHAR, change VARCHAR NOT NULL, row_count BIGINT NOT NULL,
    column_name VARCHAR, old_value VARCHAR, new_value VARCHAR, old_file VARCHAR, new_file VARCHAR, source_row BIGINT,
    effect DECIMAL(18, 2)
);
