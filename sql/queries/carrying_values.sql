-- One row for each month and policy in $1: value plus receivable, in the month's first snapshot if made by number $2.
SELECT policy_id, valuation_date, value + receivable AS carried
FROM policy_values
JOIN snapshots USING (snapshot_id)
WHERE version = 1 AND snapshot_id <= $2 AND policy_id IN (SELECT unnest($1))
