-- One row for each month and rating.
WITH ratings AS (
    SELECT valuation_date, version, rating, count(*) AS policies, sum(face_amount) AS face_amount, sum(value) AS value
    FROM policy_values
    WHERE status = 'in_force'
    GROUP BY ALL
),
shares AS (
    SELECT *, face_amount::DOUBLE / nullif(sum(face_amount) OVER (PARTITION BY valuation_date), 0) AS share_of_face
    FROM ratings
)
SELECT {columns} FROM shares
