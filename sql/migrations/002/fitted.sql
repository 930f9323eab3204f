-- The fitted adjustment, and back-tests. The reporting views of the same names describe the columns.

ALTER TABLE policy_values ADD COLUMN value_fitted DECIMAL(18, 2);
ALTER TABLE portfolio_values ADD COLUMN value_fitted DECIMAL(18, 2);
ALTER TABLE portfolio_values ADD COLUMN fitted_level DOUBLE;
ALTER TABLE portfolio_values ADD COLUMN fitted_level_lower DOUBLE;
ALTER TABLE portfolio_values ADD COLUMN fitted_level_upper DOUBLE;
ALTER TABLE portfolio_values ADD COLUMN fitted_alpha DOUBLE;
ALTER TABLE portfolio_values ADD COLUMN fitted_alpha_lower DOUBLE;
ALTER TABLE portfolio_values ADD COLUMN fitted_alpha_upper DOUBLE;
ALTER TABLE portfolio_values ADD COLUMN fitted_wear_off DOUBLE;
ALTER TABLE portfolio_values ADD COLUMN fitted_wear_off_lower DOUBLE;
ALTER TABLE portfolio_values ADD COLUMN fitted_wear_off_upper DOUBLE;

-- One row a back-test. Like a risk run, it is made on one snapshot and never changes it.
CREATE TABLE backtest_runs (
    snapshot_id BIGINT NOT NULL, backtest_run_id BIGINT NOT NULL,
    horizon_months BIGINT NOT NULL, origins BIGINT NOT NULL, best_method VARCHAR,
    software_version VARCHAR NOT NULL, created_at TIMESTAMP NOT NULL
);

CREATE TABLE backtest (
    snapshot_id BIGINT NOT NULL, backtest_run_id BIGINT NOT NULL,
    origin_date DATE NOT NULL, horizon_months BIGINT NOT NULL, method VARCHAR NOT NULL, lives BIGINT,
    actual_deaths BIGINT, expected_deaths DOUBLE, ae_ratio DOUBLE, ae_lower DOUBLE, ae_upper DOUBLE,
    actual_amount DECIMAL(18, 2), expected_amount DECIMAL(18, 2),
    ae_amount_ratio DOUBLE, ae_amount_lower DOUBLE, ae_amount_upper DOUBLE, log_score DOUBLE
);

CREATE TABLE backtest_methods (
    snapshot_id BIGINT NOT NULL, backtest_run_id BIGINT NOT NULL,
    method VARCHAR NOT NULL, actual_deaths BIGINT, expected_deaths DOUBLE, ae_ratio DOUBLE,
    log_score DOUBLE, is_beaten BOOLEAN, mean_jump DOUBLE, largest_jump DOUBLE
);

CREATE TABLE backtest_sales (
    snapshot_id BIGINT NOT NULL, backtest_run_id BIGINT NOT NULL,
    policy_id VARCHAR NOT NULL, sale_date DATE NOT NULL, price DECIMAL(18, 2),
    carried_date DATE, carrying_value DECIMAL(18, 2), price_ratio DOUBLE
);
