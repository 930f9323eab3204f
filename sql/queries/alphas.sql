-- One row for each underwriter in month $1 and a last one, named $2, for the whole fund.
SELECT underwriter, alpha, alpha_lower, alpha_upper
FROM (
    SELECT valuation_date, underwriter, alpha, alpha_lower, alpha_upper FROM underwriter_bias
    UNION ALL
    SELECT valuation_date, $2, alpha, alpha_lower, alpha_upper FROM portfolio_values
)
WHERE valuation_date = $1
ORDER BY underwriter = $2, underwriter
