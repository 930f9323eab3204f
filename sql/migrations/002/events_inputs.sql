-- Loans, joint lives and claims on policy rows; payments; and overrides. Laid out like the other input_ tables.
ALTER TABLE input_policies ADD COLUMN joint_type VARCHAR;
ALTER TABLE input_policies ADD COLUMN loan_balance DOUBLE;
ALTER TABLE input_policies ADD COLUMN loan_date DATE;
ALTER TABLE input_policies ADD COLUMN loan_rate DOUBLE;
ALTER TABLE input_policies ADD COLUMN claim_status VARCHAR;
ALTER TABLE input_policies ADD COLUMN claim_allowance DOUBLE;

CREATE TABLE input_transactions (
    load_id BIGINT NOT NULL, source_row BIGINT NOT NULL, applied VARCHAR[] NOT NULL, seal VARCHAR NOT NULL,
    policy_id VARCHAR NOT NULL,
    paid_date DATE NOT NULL,
    amount DOUBLE,
    type VARCHAR NOT NULL,
    reference VARCHAR,
    status VARCHAR,
    cents BIGINT NOT NULL,           -- the amount, as part of the key
    occurrence BIGINT NOT NULL       -- which of its file's equal payments it is, from 1
);

CREATE TABLE input_overrides (
    load_id BIGINT NOT NULL, source_row BIGINT NOT NULL, applied VARCHAR[] NOT NULL, seal VARCHAR NOT NULL,
    policy_id VARCHAR NOT NULL,
    as_of DATE NOT NULL,
    value DOUBLE,
    reason VARCHAR,
    approved_by VARCHAR,
    until DATE,
    status VARCHAR
);
