-- One row for each snapshot in $1: its whole value under each adjustment.
SELECT valuation_date, value_unadjusted, value_haircut, value_mle, value_bayes, value_fitted
FROM portfolio_values
JOIN snapshots USING (snapshot_id)
WHERE snapshot_id IN (SELECT unnest($1::BIGINT[]))
ORDER BY valuation_date
