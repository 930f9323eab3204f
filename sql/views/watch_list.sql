-- One row for each month and policy in force that is worth more given up, or rests on a doubtful LE.
WITH held AS (
    SELECT policy_values.*, coalesce(overrides.value, model_value) AS value_if_kept
    FROM policy_values LEFT JOIN overrides USING (valuation_date, policy_id)
    WHERE status = 'in_force'
),
judged AS (
    SELECT
        *,
        concat_ws(
            ', ',
            CASE WHEN surrender_value > greatest(value_if_kept, 0) THEN 'below_surrender_value' END,
            CASE WHEN value_if_kept <= 0 THEN 'worth_nothing' END,
            le_status || '_le'
        ) AS reasons,
        greatest(
            coalesce(surrender_value, 0) - value_if_kept, CASE WHEN le_status IS NULL THEN 0 ELSE value END
        ) AS at_stake
    FROM held
),
ranked AS (
    SELECT *, row_number() OVER (PARTITION BY valuation_date ORDER BY at_stake DESC, policy_id) AS rank
    FROM judged
    WHERE reasons <> ''
)
SELECT {columns} FROM ranked
