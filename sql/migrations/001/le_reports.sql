-- Laid out like the other input_ tables: see inputs.sql.
CREATE TABLE input_le_reports (
    load_id BIGINT NOT NULL, source_row BIGINT NOT NULL, applied VARCHAR[] NOT NULL, seal VARCHAR NOT NULL,
    insured_id VARCHAR NOT NULL,
    underwriter VARCHAR NOT NULL,
    report_date DATE NOT NULL,
    le_months DOUBLE,
    multiplier DOUBLE,
    le_type VARCHAR,
    received_date DATE,
    status VARCHAR,
    median_le_months DOUBLE,
    le_sd_months DOUBLE,
    survival_date DATE,
    survival_probability DOUBLE,
    relative_survival DOUBLE,
    relative_survival_years DOUBLE,
    pursuit_death_rate DOUBLE,
    mortality_ratio DOUBLE,
    mortality_ratio_years DOUBLE,
    severity VARCHAR
);
