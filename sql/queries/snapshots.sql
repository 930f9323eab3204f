-- One row a snapshot, with its approval. A month shows its approved version, or else its latest.
WITH last_approval AS (
    SELECT * FROM approvals
    QUALIFY approval_id = max(approval_id) OVER (PARTITION BY snapshot_id)
),

marked AS (
    SELECT
        snapshots.*,
        approved_by,
        approved_at,
        coalesce(approval_id = max(approval_id) OVER same_month, false) AS is_approved,
        count(approval_id) OVER same_month > 0 AS month_is_approved,
        version = max(version) OVER same_month AS is_latest
    FROM snapshots
    LEFT JOIN last_approval USING (snapshot_id)
    WINDOW same_month AS (PARTITION BY valuation_date)
)

SELECT
    * EXCLUDE (month_is_approved),
    is_approved AND NOT is_latest AS newer_version_waiting,
    CASE WHEN month_is_approved THEN is_approved ELSE is_latest END AS is_shown
FROM marked
ORDER BY valuation_date, version
