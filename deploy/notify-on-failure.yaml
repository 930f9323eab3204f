# A Prefect automation that sends a notification when a run fails or crashes. Make a notification block in the UI
# (Blocks: Slack, Teams, email, a webhook), put its id below, then:
#
#   prefect automation create --from-file deploy/notify-on-failure.yaml

name: Tell us when a run fails
trigger:
  type: event
  posture: Reactive
  expect: [prefect.flow-run.Failed, prefect.flow-run.Crashed]
  match_related:
    prefect.resource.role: flow
    prefect.resource.name: [monthly-revaluation, backfill]
actions:
  - type: send-notification
    block_document_id: 00000000-0000-0000-0000-000000000000 # Change: the last part of the block's address in the UI.
    subject: "lifeval: {{ flow_run.name }} {{ flow_run.state.name }}"
    body: "{{ flow_run.name }}: {{ flow_run.state.message }} {{ flow_run|ui_url }}"
