-- One row for each snapshot in $1 that follows another by a month: how far each method's value moved against the
-- unadjusted one, over the policies held through the month. A trade or a death would otherwise change the mix.
WITH held AS (
    SELECT valuation_date, policy_values.*
    FROM policy_values
    JOIN snapshots USING (snapshot_id)
    WHERE snapshot_id IN (SELECT unnest($1::BIGINT[])) AND status = 'in_force'
)

SELECT {moves}
FROM held AS earlier
JOIN held AS later
    ON later.policy_id = earlier.policy_id
    AND later.valuation_date = last_day(earlier.valuation_date + 1)
    AND abs(later.face_amount - earlier.face_amount) <= 0.01 * earlier.face_amount
GROUP BY later.valuation_date
HAVING least(sum(earlier.value_unadjusted), sum(later.value_unadjusted)) > 0
ORDER BY later.valuation_date
