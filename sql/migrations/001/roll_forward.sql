-- Both tables are kept for a pair: a snapshot, and one version of the month before it.

-- One row a pair. It also marks the pair as done, since a pair may have no lines.
CREATE TABLE fair_value_roll_forward (
    snapshot_id BIGINT NOT NULL,
    opening_version BIGINT NOT NULL,
    opening DECIMAL(18, 2), purchases DECIMAL(18, 2), maturities DECIMAL(18, 2), disposals DECIMAL(18, 2),
    realised_gains DECIMAL(18, 2), unrealised_gains DECIMAL(18, 2), closing DECIMAL(18, 2),
    premiums_and_fees DECIMAL(18, 2)
);

-- One row for each pair, policy and line that is not zero.
CREATE TABLE roll_forward (
    snapshot_id BIGINT NOT NULL,
    opening_version BIGINT NOT NULL,
    policy_id VARCHAR NOT NULL,
    line VARCHAR NOT NULL,
    amount DECIMAL(18, 2) NOT NULL
);
