# A fund's deployments, for a team's own Prefect server and process worker. Change the values marked below, then:
#
#   prefect worker start --pool lifeval --type process --limit 1
#   prefect --no-prompt deploy --all --prefect-file deploy/prefect.yaml
#
# The worker needs lifeval installed and the fund's folder mounted. docs/operations.md has the rest.

name: lifeval

# The flows come from the installed package, so there is no code to fetch.
pull: []

definitions:
  fund: &fund
    name: fund # Change: one name for each fund.
    parameters:
      fund: /srv/lifeval/fund # Change: the fund's folder on the worker.
    concurrency_limit:
      limit: 1
      collision_strategy: ENQUEUE
    work_pool:
      name: lifeval
      job_variables:
        env:
          DO_NOT_TRACK: "1"

deployments:
  - <<: *fund
    entrypoint: lifeval.flows.deployments.monthly_revaluation
    schedules:
      # Change: these take the place of cron and timezone in lifeval.toml.
      - cron: "0 6 5 * *"
        timezone: UTC

  - <<: *fund
    entrypoint: lifeval.flows.deployments.backfill
