-- Illustrations, their ledgers and the schedules derived from them. Laid out like the other input_ tables.
CREATE TABLE input_illustrations (
    load_id BIGINT NOT NULL, source_row BIGINT NOT NULL, applied VARCHAR[] NOT NULL, seal VARCHAR NOT NULL,
    policy_id VARCHAR NOT NULL, as_of DATE, status VARCHAR,
    policy_date DATE, issue_age DOUBLE, value_date DATE, account_value DOUBLE, face_amount DOUBLE,
    charges_end_age DOUBLE, crediting_rate DOUBLE, premium_load DOUBLE, illustrated_mode VARCHAR, lapse_basis VARCHAR,
    surrender_charge DOUBLE, "option" VARCHAR, monthly_fee DOUBLE, unit_charge DOUBLE, nar_rate DOUBLE,
    loan DOUBLE, loan_rate DOUBLE, loan_credit DOUBLE,
    premiums_paid DOUBLE, guarantee_premium DOUBLE, guarantee_last_year DOUBLE, forgiven BOOLEAN,
    coi_factor DOUBLE, coi_factor_from DATE
);

-- One row a ledger, so that a new one replaces the old whole.
CREATE TABLE input_ledgers (
    load_id BIGINT NOT NULL, source_row BIGINT NOT NULL, applied VARCHAR[] NOT NULL, seal VARCHAR NOT NULL,
    policy_id VARCHAR NOT NULL, as_of DATE,
    years VARCHAR                    -- as JSON, a list for each column that has any figure
);

CREATE TABLE input_derived_schedules (
    load_id BIGINT NOT NULL, source_row BIGINT NOT NULL, applied VARCHAR[] NOT NULL, seal VARCHAR NOT NULL,
    policy_id VARCHAR NOT NULL, as_of DATE, premiums VARCHAR, death_benefits VARCHAR, made_from VARCHAR,
    first_due DATE, months_done BIGINT, leave_month BIGINT, filled_years VARCHAR, cautions VARCHAR
);

CREATE TABLE derived_premiums (
    snapshot_id BIGINT NOT NULL, policy_id VARCHAR NOT NULL, as_of DATE, value_date DATE,
    value DECIMAL(18, 2), filled_share DOUBLE, filled_premiums DECIMAL(18, 2)
);
