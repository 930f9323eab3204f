-- One row a calendar quarter, over those of its months that have a roll-forward. They always run without a break.
WITH quarters AS (
    SELECT
        max(valuation_date) AS valuation_date,
        arg_max(version, valuation_date) AS version,
        last_day(min(valuation_date) - 31) AS opening_date,
        count(*) AS months,
        arg_min(opening, valuation_date) AS opening,
        sum(purchases) AS purchases,
        sum(maturities) AS maturities,
        sum(disposals) AS disposals,
        sum(realised_gains) AS realised_gains,
        sum(unrealised_gains) AS unrealised_gains,
        arg_max(closing, valuation_date) AS closing,
        sum(premiums_and_fees) AS premiums_and_fees,
        CASE count(DISTINCT premiums_basis) WHEN 2 THEN 'mixed' ELSE min(premiums_basis) END AS premiums_basis,
        sum(interest) AS interest,
        count(unrealised_gains_on_held) = count(*) AS is_by_policy
    FROM fair_value_roll_forward
    GROUP BY date_trunc('quarter', valuation_date)
),

-- A policy's unrealised gain over the quarter is the sum of its amounts here.
moves AS (
    SELECT valuation_date, policy_id, value AS amount
    FROM quarters JOIN policy_values USING (valuation_date)
    UNION ALL
    SELECT quarters.valuation_date, policy_id, -value
    FROM quarters JOIN policy_values ON policy_values.valuation_date = opening_date
    UNION ALL
    SELECT quarters.valuation_date, policy_id, -(flows.purchases + flows.maturities + flows.disposals + flows.realised_gains)
    FROM quarters JOIN fair_value_by_policy AS flows
        ON flows.valuation_date > opening_date AND flows.valuation_date <= quarters.valuation_date
),

held AS (
    SELECT valuation_date, sum(amount) AS gains
    FROM moves JOIN policy_values USING (valuation_date, policy_id)
    WHERE status = 'in_force'
    GROUP BY valuation_date
),

figures AS (
    SELECT *, CASE WHEN is_by_policy THEN coalesce(gains, 0) END AS unrealised_gains_on_held
    FROM quarters LEFT JOIN held USING (valuation_date)
)

SELECT {columns} FROM figures
