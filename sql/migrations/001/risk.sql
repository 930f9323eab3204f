-- Risk and hedge runs. Each is made on one snapshot and never changes it; a snapshot may have many.

-- One row a risk run.
CREATE TABLE risk_runs (
    snapshot_id BIGINT NOT NULL,
    risk_run_id BIGINT NOT NULL,
    paths BIGINT NOT NULL,
    seed BIGINT NOT NULL,
    settings VARCHAR NOT NULL,
    software_version VARCHAR NOT NULL,
    created_at TIMESTAMP NOT NULL
);

-- One row for each risk run and shock.
CREATE TABLE sensitivities (
    snapshot_id BIGINT NOT NULL,
    risk_run_id BIGINT NOT NULL,
    shock VARCHAR NOT NULL,
    shock_order BIGINT NOT NULL,
    value DECIMAL(18, 2) NOT NULL,
    change DECIMAL(18, 2) NOT NULL,
    alpha DOUBLE NOT NULL
);

-- One row for each risk run and statistic.
CREATE TABLE simulation (
    snapshot_id BIGINT NOT NULL,
    risk_run_id BIGINT NOT NULL,
    statistic VARCHAR NOT NULL,
    value DOUBLE NOT NULL
);

-- One row for each risk run and future month.
CREATE TABLE cash_flow_bands (
    snapshot_id BIGINT NOT NULL,
    risk_run_id BIGINT NOT NULL,
    cash_flow_date DATE NOT NULL,
    net_mean DECIMAL(18, 2), net_p5 DECIMAL(18, 2), net_p50 DECIMAL(18, 2), net_p95 DECIMAL(18, 2),
    cumulative_p5 DECIMAL(18, 2), cumulative_p50 DECIMAL(18, 2), cumulative_p95 DECIMAL(18, 2),
    chance_cash_has_run_out DOUBLE
);

-- One row a hedge run.
CREATE TABLE hedge_runs (
    snapshot_id BIGINT NOT NULL,
    hedge_run_id BIGINT NOT NULL,
    paths BIGINT NOT NULL,
    seed BIGINT NOT NULL,
    settings VARCHAR NOT NULL,
    software_version VARCHAR NOT NULL,
    created_at TIMESTAMP NOT NULL,
    liabilities_file VARCHAR NOT NULL,
    liabilities_hash VARCHAR NOT NULL,
    liabilities_policies BIGINT NOT NULL,
    liabilities_value DECIMAL(18, 2) NOT NULL
);

-- One row for each hedge run and pair of loadings.
CREATE TABLE hedge (
    snapshot_id BIGINT NOT NULL,
    hedge_run_id BIGINT NOT NULL,
    fund_loading DOUBLE NOT NULL,
    liabilities_loading DOUBLE NOT NULL,
    liabilities_sd DECIMAL(18, 2), fund_sd DECIMAL(18, 2), hedged_sd DECIMAL(18, 2),
    eta DOUBLE,
    best_holding DOUBLE, best_holding_value DECIMAL(18, 2), best_hedged_sd DECIMAL(18, 2)
);
