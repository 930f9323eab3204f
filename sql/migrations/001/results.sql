-- The figures of each snapshot. The reporting views of the same names describe the columns.

CREATE TABLE portfolio_values (
    snapshot_id BIGINT NOT NULL,
    face_amount DECIMAL(18, 2), value DECIMAL(18, 2), receivable DECIMAL(18, 2),
    value_unadjusted DECIMAL(18, 2), value_haircut DECIMAL(18, 2),
    value_mle DECIMAL(18, 2), value_bayes DECIMAL(18, 2),
    actual_deaths BIGINT, expected_deaths DOUBLE, ae_ratio DOUBLE,
    alpha DOUBLE, alpha_se DOUBLE, alpha_lower DOUBLE, alpha_upper DOUBLE,
    policies_in_force BIGINT, expected_deaths_cohort DOUBLE, expected_deaths_sd DOUBLE,
    tail_probability DOUBLE, haircut DOUBLE,
    alpha_upper_one_sided DOUBLE, alpha_bayes DOUBLE, alpha_applied DOUBLE
);

CREATE TABLE policy_values (
    snapshot_id BIGINT NOT NULL,
    policy_id VARCHAR NOT NULL,
    face_amount DECIMAL(18, 2), value DECIMAL(18, 2), receivable DECIMAL(18, 2),
    value_unadjusted DECIMAL(18, 2), value_haircut DECIMAL(18, 2),
    value_mle DECIMAL(18, 2), value_bayes DECIMAL(18, 2),
    insured_id VARCHAR, insured2_id VARCHAR,
    carrier VARCHAR, status VARCHAR, le_months DOUBLE, model_value DECIMAL(18, 2)
);

CREATE TABLE underwriter_bias (
    snapshot_id BIGINT NOT NULL,
    underwriter VARCHAR NOT NULL,
    lives BIGINT, actual_deaths BIGINT, expected_deaths DOUBLE, ae_ratio DOUBLE,
    alpha DOUBLE, alpha_se DOUBLE, alpha_lower DOUBLE, alpha_upper DOUBLE
);

CREATE TABLE cash_flows (
    snapshot_id BIGINT NOT NULL,
    cash_flow_date DATE NOT NULL,
    expected_benefits DECIMAL(18, 2), expected_premiums DECIMAL(18, 2), expected_fees DECIMAL(18, 2),
    floored_premiums DECIMAL(18, 2), scheduled_premiums DECIMAL(18, 2)
);

CREATE TABLE warnings (
    snapshot_id BIGINT NOT NULL,
    code VARCHAR NOT NULL, subject VARCHAR NOT NULL, message VARCHAR NOT NULL
);
