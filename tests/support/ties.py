"""A query for the months and policies whose roll-forward does not lead from one snapshot to the next."""

UNTIED = """
WITH positions AS (SELECT valuation_date, policy_id, value + receivable AS amount FROM policy_values),
terms AS (
    SELECT valuation_date, policy_id, -amount AS amount FROM roll_forward
    UNION ALL SELECT * FROM positions
    UNION ALL SELECT last_day(valuation_date + 1), policy_id, -amount FROM positions
)
SELECT valuation_date, policy_id, sum(amount) FROM terms
WHERE valuation_date IN (
    SELECT valuation_date FROM snapshots INTERSECT SELECT last_day(valuation_date + 1) FROM snapshots
)
GROUP BY ALL HAVING sum(amount) <> 0
"""
