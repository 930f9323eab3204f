-- Discount rates, carriers' ratings and calibration. The reporting views of the same names describe the results.

CREATE TABLE input_discount_rates (
    load_id BIGINT NOT NULL, source_row BIGINT NOT NULL, applied VARCHAR[] NOT NULL, seal VARCHAR NOT NULL,
    as_of DATE NOT NULL, discount_rate DOUBLE, status VARCHAR
);

CREATE TABLE input_carriers (
    load_id BIGINT NOT NULL, source_row BIGINT NOT NULL, applied VARCHAR[] NOT NULL, seal VARCHAR NOT NULL,
    carrier VARCHAR NOT NULL, rating VARCHAR, as_of DATE, status VARCHAR
);

ALTER TABLE policy_values ADD COLUMN discount_rate DOUBLE;
ALTER TABLE policy_values ADD COLUMN surrender_value DECIMAL(18, 2);
ALTER TABLE policy_values ADD COLUMN rating VARCHAR;
ALTER TABLE policy_values ADD COLUMN le_age_months BIGINT;
ALTER TABLE policy_values ADD COLUMN le_status VARCHAR;

ALTER TABLE portfolio_values ADD COLUMN discount_rate DOUBLE;
ALTER TABLE portfolio_values ADD COLUMN gains_on_purchase DECIMAL(18, 2);
ALTER TABLE portfolio_values ADD COLUMN average_age DOUBLE;
ALTER TABLE portfolio_values ADD COLUMN average_le_months DOUBLE;
ALTER TABLE portfolio_values ADD COLUMN average_discount_rate DOUBLE;
ALTER TABLE portfolio_values ADD COLUMN premiums_to_face DOUBLE;
ALTER TABLE portfolio_values ADD COLUMN average_face DECIMAL(18, 2);
ALTER TABLE portfolio_values ADD COLUMN largest_face DECIMAL(18, 2);

CREATE TABLE calibration (
    snapshot_id BIGINT NOT NULL,
    side VARCHAR NOT NULL, trades BIGINT, trades_left_out BIGINT, price DECIMAL(18, 2),
    implied_rate DOUBLE, spread DOUBLE, lowest_rate DOUBLE, highest_rate DOUBLE, rate_in_use DOUBLE
);

CREATE TABLE calibration_trades (
    snapshot_id BIGINT NOT NULL,
    policy_id VARCHAR NOT NULL, side VARCHAR NOT NULL, trade_date DATE NOT NULL,
    price DECIMAL(18, 2), implied_rate DOUBLE, gain_on_purchase DECIMAL(18, 2)
);
