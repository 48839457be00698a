groups:
  - name: worthit-market
    rules:
      - alert: WorthitThresholdDrift
        # Every replica shows the same ratio, so the average only merges them.
        expr: |
          avg by (group) (worthit_threshold_drift_ratio) > 1.25
          or avg by (group) (worthit_threshold_drift_ratio) < 0.8
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: >-
            Thresholds in {{ or $labels.group "no group" }} are at
            {{ $value | humanizePercentage }} of their longer-run level.
          action: >-
            If pay or demand really changed, the agents have adapted: silence this. If not, look
            for a client that changed its units or currency.

      - alert: WorthitAcceptanceCollapsed
        expr: |
          sum(rate(worthit_decisions_total{decision="accept"}[30m]))
            / sum(rate(worthit_decisions_total[30m]))
          < 0.5 * sum(rate(worthit_decisions_total{decision="accept"}[1d] offset 30m))
            / sum(rate(worthit_decisions_total[1d] offset 30m))
          and sum(increase(worthit_decisions_total[30m])) >= 100
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ $value | humanizePercentage }} of offers are accepted, under half of the last day's
            share.
          action: >-
            Open an agent in the console and compare its latest offers with earlier ones. Look for
            wrong units, or one offer sent again and again under new task ids.

  - name: worthit-impact
    rules:
      - alert: WorthitAdviceHarms
        # The whole range must lie below zero. A loss that may be luck wakes nobody.
        expr: max by (group) (worthit_gain_per_hour{figure="measured_gain", bound="high"}) < 0
        for: 1h
        labels:
          severity: critical
        annotations:
          summary: >-
            In {{ $labels.group }}, advised days are measured to earn less than shadow days: the
            gain is {{ $value | humanize }} an hour at best.
          action: >-
            Set shadow_share to 1 for the group and its members, which hides the advice. Then look
            for a fixed threshold or a limit that is too strict, wrong costs, or warnings.

      - alert: WorthitAdviceLooksHarmful
        # This needs no shadow days, so it still watches once a rollout is over.
        expr: max by (group) (worthit_gain_per_hour{figure="gain_on_everything", bound="high"}) < 0
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: >-
            In {{ $labels.group }}, the advice is estimated to earn less than taking every offer:
            the gain is {{ $value | humanize }} an hour at best.
          action: >-
            Look for a fixed threshold or a limit that is too strict. If the members chose their
            limits, this is their price: silence it. To measure the gain, set a shadow_share.

  - name: worthit-reports
    rules:
      - alert: WorthitWarnings
        expr: |
          (sum by (warning) (increase(worthit_warnings_total[30m])) >= 20)
            / on () group_left sum(increase(worthit_decisions_total[30m]))
          > 0.05
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of answers warn of {{ $labels.warning }}."
          action: >-
            GET /warnings and the console list the agents. Look the code up in docs/api.md, and
            mend the app that they share.

      - alert: WorthitReportsLagging
        # A report counts as missing only when its window closes, after a week. This warns sooner.
        expr: |
          sum(increase(worthit_reports_total{status="recorded"}[6h]))
            / (sum(increase(worthit_decisions_total{decision="accept"}[6h])) >= 100)
          < 0.5
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: Only {{ $value | humanizePercentage }} of accepted tasks are being reported.
          action: >-
            Check that clients call /complete, for skipped and cancelled tasks too. Late reports
            are still taken.

      - alert: WorthitReportsMissing
        expr: |
          (sum(increase(worthit_reports_total{status="missing"}[6h])) >= 10)
            / sum(increase(worthit_reports_total{status=~"missing|recorded"}[6h]))
          > 0.1
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of tasks expired without a report."
          action: >-
            Find the client that stopped calling /complete. If its reports are only late, raise
            --report-window-s.

      - alert: WorthitReportsRefused
        expr: |
          (sum(increase(worthit_reports_total{status=~"unknown|conflict"}[1h])) >= 10)
            / sum(increase(worthit_reports_total{status!="missing"}[1h]))
          > 0.05
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of reports are refused."
          action: >-
            Check that clients report under the task id of the answer, and send late tips with
            amend. If they do, check whether Redis lost data.

  - name: worthit-service
    rules:
      - alert: WorthitErrors
        expr: |
          sum(rate(worthit_requests_total{route!~"/healthz|/readyz|/metrics", status=~"5.."}[5m]))
            / sum(rate(worthit_requests_total{route!~"/healthz|/readyz|/metrics"}[5m]))
          > 0.01
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "{{ $value | humanizePercentage }} of requests fail."
          action: >-
            For 503, check Redis's latency and memory, then add workers. For 500, the service's
            log has the cause.

      - alert: WorthitSlow
        expr: |
          histogram_quantile(0.99, sum by (le) (
            rate(worthit_request_duration_seconds_bucket{route=~"/propose|/choose|/complete|/idle"}[5m])
          )) > 0.25
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: One answer in a hundred takes over {{ $value | humanizeDuration }}.
          action: >-
            If Redis's round trips are slow too, check its disk. If cache hits are low, raise
            --cache-mb. Otherwise add workers or replicas.

      - alert: WorthitSolverFailing
        expr: |
          (sum by (kind) (increase(worthit_solver_chores_total{result="failed"}[1h])) >= 3)
            / sum by (kind) (increase(worthit_solver_chores_total{result=~"done|failed"}[1h]))
          > 0.1
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of the solver's {{ $labels.kind }} chores fail."
          action: >-
            Offers are still answered, by older tables or the plain threshold. The service's log
            has the cause. If the solver keeps ending, give the replica more memory.

      - alert: WorthitSolverBehind
        expr: |
          histogram_quantile(0.5, sum by (kind, le) (rate(worthit_solver_wait_seconds_bucket[1h])))
            > 600
          or sum by (kind) (increase(worthit_solver_chores_total{result="dropped"}[1h])) > 0
        for: 2h
        labels:
          severity: warning
        annotations:
          summary: The solver cannot keep up with its {{ $labels.kind }} chores.
          action: >-
            Tables are renewed later than they should be. Add workers or replicas, as each brings
            a solver, or put lone agents that share a city into one group.

      - alert: WorthitRedisDown
        expr: worthit_redis_up == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} cannot reach Redis, and answers offers with 503."
          action: >-
            Bring Redis back, or mend the network or password. The service reconnects by itself.

      - alert: WorthitDown
        expr: up{job="worthit"} == 0 or absent(up{job="worthit"})
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: Prometheus cannot scrape {{ or $labels.instance "any replica" }}.
          action: >-
            Read the error on Prometheus's targets page. A 401 means that its key is wrong;
            otherwise read the service's log.
