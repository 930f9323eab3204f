-- Each snapshot's experience study. The reporting view of the same name describes the columns.
CREATE TABLE experience (
    snapshot_id BIGINT NOT NULL,
    basis VARCHAR NOT NULL, includes_unreported BOOLEAN NOT NULL,
    dimension VARCHAR NOT NULL, bucket VARCHAR NOT NULL, bucket_order BIGINT, delay_source VARCHAR,
    actual_deaths DOUBLE, expected_deaths DOUBLE, ae_ratio DOUBLE, ae_lower DOUBLE, ae_upper DOUBLE,
    actual_amount DECIMAL(18, 2), expected_amount DECIMAL(18, 2),
    ae_amount_ratio DOUBLE, ae_amount_lower DOUBLE, ae_amount_upper DOUBLE,
    actual_months DOUBLE, expected_months DOUBLE, months_ratio DOUBLE
);
