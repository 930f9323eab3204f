-- One row for each snapshot in $1, and policy in $2 that was then in force.
SELECT policy_id, valuation_date AS carried_date, value
FROM policy_values
JOIN snapshots USING (snapshot_id)
WHERE snapshot_id IN (SELECT unnest($1::BIGINT[])) AND policy_id IN (SELECT unnest($2::VARCHAR[])) AND status = 'in_force'
