# Prefect automations that send a notification when a month is not valued. They cover every fund on the server.
# Make a notification block in the UI, such as Slack Webhook, Microsoft Teams Webhook, Sendgrid Email or Custom Webhook.
# The block that is called just Webhook sends nothing. Put the block's id below, then:
#
#   export PREFECT_API_URL=http://127.0.0.1:4200/api    # the address of your server, or of the one that `serve` started
#   prefect automation create --from-file deploy/notify-on-failure.yaml
#   prefect deployment run monthly-revaluation/fund --param month=test    # fails harmlessly, and so tests the alert

definitions:
  notify: &notify
    type: send-notification
    block_document_id: 00000000-0000-0000-0000-000000000000 # Change: the last part of the block's address in the UI.
  flows: &flows
    prefect.resource.role: flow
    prefect.resource.name: [monthly-revaluation, backfill]

automations:
  - name: Tell us when a run fails
    trigger:
      type: event
      posture: Reactive
      expect: [prefect.flow-run.Failed, prefect.flow-run.Crashed]
      match_related: *flows
    actions:
      - <<: *notify
        # A run that crashes before it starts has not yet been named after its fund.
        subject: >-
          lifeval: {% if deployment and not flow_run.run_count %}{{ deployment.name }} {% endif %}{{ flow_run.name }}
          {{ flow_run.state.name }}
        body: "{{ flow_run.name }}: {{ flow_run.state.message }} {{ flow_run|ui_url }}"

  # Nothing has picked the run up, or its machine died under it.
  - name: Tell us when a run is overdue
    trigger:
      type: event
      posture: Proactive
      after: [prefect.flow-run.Late, prefect.flow-run.Pending]
      expect: [prefect.flow-run.Completed, prefect.flow-run.Failed, prefect.flow-run.Crashed]
      for_each: [prefect.resource.id]
      match_related: *flows
      within: 10800 # Three hours, in seconds. It must outlast a run and its retries.
    actions:
      - <<: *notify
        subject: "lifeval: {{ deployment.name if deployment else flow_run.name }} is overdue"
        body: >-
          The run due at {{ flow_run.expected_start_time }} has not finished. Check that `lifeval serve` or the worker
          is running. {{ flow_run|ui_url }}

  # No run falls due at all, as when the schedule is left paused.
  - name: Tell us when a month is missed
    trigger:
      type: event
      posture: Proactive
      after: [prefect.flow-run.Completed]
      expect: [prefect.flow-run.Completed]
      for_each: ["related:deployment:prefect.resource.id"]
      match_related:
        prefect.resource.role: flow
        prefect.resource.name: monthly-revaluation
      within: 3024000 # 35 days, in seconds. It must outlast the longest gap in the schedule.
    actions:
      - <<: *notify
        subject: "lifeval: {{ deployment.name if deployment else flow_run.name }} has missed a month"
        body: >-
          No run has completed since {{ flow_run.name }}. Check that the schedule is not paused. {{ flow_run|ui_url }}
