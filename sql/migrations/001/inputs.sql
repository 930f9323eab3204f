-- Everything that the fund's files have said. Rows are only ever added.

-- One row for each sheet and kind, each time a file was read. load_id gives the order in which loads apply.
CREATE TABLE loads (
    load_id BIGINT NOT NULL,
    kind VARCHAR NOT NULL,
    path VARCHAR NOT NULL,
    sheet VARCHAR,                   -- of a workbook
    reading BIGINT NOT NULL,         -- 1 for the loads from the first time this path was read, and so on
    file_hash VARCHAR NOT NULL,
    read_with VARCHAR NOT NULL,      -- the settings that decided how it was read
    matched_with VARCHAR,            -- for deaths not named by id, a hash of the lives they were matched against
    content_hash VARCHAR NOT NULL,   -- of its rows, whatever their order
    columns VARCHAR[] NOT NULL,      -- those that the file has
    covers_month BIGINT,             -- for a death file, the month in its name
    rows_stored BIGINT NOT NULL,
    loaded_at TIMESTAMP NOT NULL
);

-- The input_ tables have one row for each row of a load that differs from what that path last said.
-- `applied` names the columns that took effect. `seal` is a hash of the rest of the row.
-- A row whose `applied` starts with 'withdrawn' takes back what its path said of that key under other settings:
-- the columns that follow, or with none, the whole row.
CREATE TABLE input_insureds (
    load_id BIGINT NOT NULL, source_row BIGINT NOT NULL, applied VARCHAR[] NOT NULL, seal VARCHAR NOT NULL,
    insured_id VARCHAR NOT NULL,
    birth_date DATE,
    sex VARCHAR,
    smoker BOOLEAN,
    first_name VARCHAR,
    last_name VARCHAR,
    ssn VARCHAR,                     -- a keyed hash, never the number
    impairment VARCHAR
);

CREATE TABLE input_policies (
    load_id BIGINT NOT NULL, source_row BIGINT NOT NULL, applied VARCHAR[] NOT NULL, seal VARCHAR NOT NULL,
    policy_id VARCHAR NOT NULL,
    insured_id VARCHAR,
    face_amount DOUBLE,
    purchase_date DATE,
    as_of DATE,
    insured2_id VARCHAR,
    carrier VARCHAR,
    purchase_price DOUBLE,
    retained_benefit DOUBLE,
    share DOUBLE,
    maturity_date DATE,
    annual_premium DOUBLE,
    discount_rate DOUBLE,
    surrender_value DOUBLE,
    closed_date DATE,
    closed_reason VARCHAR,
    closed_amount DOUBLE
);

-- One row a schedule. `premiums` and `death_benefits` each name a row of `series`.
CREATE TABLE input_premiums (
    load_id BIGINT NOT NULL, source_row BIGINT NOT NULL, applied VARCHAR[] NOT NULL, seal VARCHAR NOT NULL,
    policy_id VARCHAR NOT NULL,
    as_of DATE,
    status VARCHAR,
    premiums VARCHAR,
    death_benefits VARCHAR
);

-- Dated amounts in date order, named by their hash. source_rows are rows of the file that first gave them.
CREATE TABLE series (
    series_id VARCHAR NOT NULL,
    dates DATE[] NOT NULL,
    amounts DOUBLE[] NOT NULL,
    source_rows INTEGER[] NOT NULL
);

-- Unchanged rows are kept too, so that a death which vanishes from a file can be noticed.
CREATE TABLE input_deaths (
    load_id BIGINT NOT NULL, source_row BIGINT NOT NULL, applied VARCHAR[] NOT NULL, seal VARCHAR NOT NULL,
    insured_id VARCHAR NOT NULL,
    death_date DATE,
    reported_date DATE,
    status VARCHAR,
    source VARCHAR,
    doubt VARCHAR                    -- why the row is held for review; insured_id is then a candidate, or ''
);

-- At most one row: a fixed text hashed with the fund's key, to tell when the key has changed.
CREATE TABLE ssn_key_check (check_hash VARCHAR NOT NULL);
