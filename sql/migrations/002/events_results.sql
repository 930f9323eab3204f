-- Claims, the ledger and overrides. The reporting views of the same names describe the columns.

ALTER TABLE portfolio_values ADD COLUMN override_adjustment DECIMAL(18, 2);
ALTER TABLE portfolio_values ADD COLUMN premiums_basis VARCHAR;
ALTER TABLE portfolio_values ADD COLUMN irr_to_date DOUBLE;

ALTER TABLE fair_value_roll_forward ADD COLUMN premiums_basis VARCHAR;
ALTER TABLE fair_value_roll_forward ADD COLUMN interest DECIMAL(18, 2);
ALTER TABLE fair_value_roll_forward ADD COLUMN unrealised_gains_on_held DECIMAL(18, 2);

CREATE TABLE claims (
    snapshot_id BIGINT NOT NULL,
    policy_id VARCHAR NOT NULL, carrier VARCHAR, status VARCHAR,
    death_date DATE, reported_date DATE, closed_date DATE, age_days BIGINT,
    benefit DECIMAL(18, 2), premiums_after_death DECIMAL(18, 2), amount_due DECIMAL(18, 2),
    amount_received DECIMAL(18, 2), difference DECIMAL(18, 2), allowance DECIMAL(18, 2), receivable DECIMAL(18, 2),
    interest_received DECIMAL(18, 2)
);

CREATE TABLE policy_ledger (
    snapshot_id BIGINT NOT NULL,
    policy_id VARCHAR NOT NULL, status VARCHAR, purchase_date DATE, closed_date DATE,
    cost DECIMAL(18, 2), cost_held DECIMAL(18, 2), value DECIMAL(18, 2),
    sale_proceeds DECIMAL(18, 2), claim_proceeds DECIMAL(18, 2), proceeds DECIMAL(18, 2),
    realised_gain DECIMAL(18, 2), unrealised_gain DECIMAL(18, 2),
    premiums DECIMAL(18, 2), fees DECIMAL(18, 2), premiums_basis VARCHAR,
    claims_received DECIMAL(18, 2), interest DECIMAL(18, 2), irr DOUBLE
);

CREATE TABLE premiums_due (
    snapshot_id BIGINT NOT NULL,
    policy_id VARCHAR NOT NULL,
    due_last_12_months DECIMAL(18, 2), paid_last_12_months DECIMAL(18, 2), overdue DECIMAL(18, 2),
    due_next_month DECIMAL(18, 2), due_next_12_months DECIMAL(18, 2), premiums_basis VARCHAR
);

CREATE TABLE overrides (
    snapshot_id BIGINT NOT NULL,
    policy_id VARCHAR NOT NULL, as_of DATE, until DATE,
    value DECIMAL(18, 2), replaced_value DECIMAL(18, 2), reason VARCHAR, approved_by VARCHAR
);

-- One row for each pair of snapshots, and policy with a flow.
CREATE TABLE fair_value_by_policy (
    snapshot_id BIGINT NOT NULL,
    opening_version BIGINT NOT NULL,
    policy_id VARCHAR NOT NULL,
    purchases DECIMAL(18, 2), maturities DECIMAL(18, 2), disposals DECIMAL(18, 2), realised_gains DECIMAL(18, 2)
);

-- One row a pair: a hash of its roll-forwards. Those stored in format 1 have none.
CREATE TABLE roll_forward_hashes (
    snapshot_id BIGINT NOT NULL, opening_version BIGINT NOT NULL, results_hash VARCHAR NOT NULL
);
