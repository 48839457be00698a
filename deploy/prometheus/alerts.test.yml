# promtool test rules alerts.test.yml
# A check with no exp_samples expects that the alert is not firing.
rule_files:
  - alerts.yml
evaluation_interval: 1m

tests:
  - name: lasting drift fires once for each group, however many replicas show it
    interval: 1m
    input_series:
      - { series: 'worthit_threshold_drift_ratio{group="fell", instance="a"}', values: 1x9 0.6x30 }
      - { series: 'worthit_threshold_drift_ratio{group="fell", instance="b"}', values: 1x9 0.6x30 }
      - { series: 'worthit_threshold_drift_ratio{instance="a"}', values: 1x9 1.5x30 }
      - { series: 'worthit_threshold_drift_ratio{group="steady"}', values: 0.85x19 1.2x20 }
      - { series: 'worthit_threshold_drift_ratio{group="blip"}', values: 1x19 2x9 1x10 }
    alert_rule_test:
      - { alertname: WorthitThresholdDrift, eval_time: 24m, exp_alerts: [] }
      - alertname: WorthitThresholdDrift
        eval_time: 26m
        exp_alerts:
          - exp_labels: { severity: warning, group: fell }
            exp_annotations:
              summary: Thresholds in fell are at 60% of their longer-run level.
              action: &on-drift >-
                If pay or demand really changed, the agents have adapted: silence this. If not,
                look for a client that changed its units or currency.
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Thresholds in no group are at 150% of their longer-run level.
              action: *on-drift

  - name: advice harms only where the whole range of its gain is below zero
    interval: 1m
    input_series:
      - { series: 'worthit_gain_per_hour{group="hurt", figure="measured_gain", bound="high", instance="a"}', values: -1.5x70 }
      - { series: 'worthit_gain_per_hour{group="hurt", figure="measured_gain", bound="high", instance="b"}', values: -1.5x70 }
      - { series: 'worthit_gain_per_hour{group="unclear", figure="measured_gain", bound="middle"}', values: -2x70 }
      - { series: 'worthit_gain_per_hour{group="unclear", figure="measured_gain", bound="high"}', values: 0.1x70 }
      - { series: 'worthit_gain_per_hour{group="blip", figure="measured_gain", bound="high"}', values: 1x30 -1x40 }
      - { series: 'worthit_gain_per_hour{group="strict", figure="gain_on_everything", bound="high"}', values: -3x70 }
    alert_rule_test:
      - alertname: WorthitAdviceHarms
        eval_time: 65m
        exp_alerts:
          - exp_labels: { severity: critical, group: hurt }
            exp_annotations:
              summary: >-
                In hurt, advised days are measured to earn less than shadow days: the gain is -1.5
                an hour at best.
              action: >-
                Set shadow_share to 1 for the group and its members, which hides the advice. Then
                look for a fixed threshold or a limit that is too strict, wrong costs, or warnings.
    promql_expr_test:
      - expr: count by (group) (ALERTS{alertname="WorthitAdviceLooksHarmful", alertstate="firing"})
        eval_time: 65m
        exp_samples: [{ labels: '{group="strict"}', value: 1 }]

  - name: acceptance that falls from 60% to 10% is a collapse
    interval: 1m
    input_series:
      - { series: 'worthit_decisions_total{decision="accept"}', values: 0+60x240 14410+10x60 }
      - { series: 'worthit_decisions_total{decision="reject"}', values: 0+40x240 9690+90x60 }
    promql_expr_test:
      - { expr: &collapsed 'count(ALERTS{alertname="WorthitAcceptanceCollapsed", alertstate="firing"})', eval_time: 4h }
      - { expr: *collapsed, eval_time: 4h40m, exp_samples: &firing [{ value: 1 }] }

  - name: a few rejections on a quiet night are no collapse
    interval: 1m
    input_series:
      - { series: 'worthit_decisions_total{decision="accept"}', values: 0+60x240 14400x60 }
      - { series: 'worthit_decisions_total{decision="reject"}', values: 0+40x240 9601+1x60 }
    promql_expr_test:
      - { expr: *collapsed, eval_time: 4h50m }

  - name: a warning on many answers fires under its code, and one on a few does not
    interval: 1m
    input_series:
      - { series: 'worthit_decisions_total{decision="accept"}', values: 0+100x120 }
      - { series: 'worthit_warnings_total{warning="low_earnings"}', values: 0+1x120 }
      - { series: 'worthit_warnings_total{warning="wrong_clock"}', values: 0x60 30+30x60 }
    promql_expr_test:
      - { expr: &warned 'count by (warning) (ALERTS{alertname="WorthitWarnings", alertstate="firing"})', eval_time: 1h }
      - { expr: *warned, eval_time: 90m, exp_samples: [{ labels: '{warning="wrong_clock"}', value: 1 }] }

  - name: reports that stop are noticed within hours
    interval: 1m
    input_series:
      - { series: 'worthit_decisions_total{decision="accept"}', values: 0+10x420 }
      - { series: 'worthit_reports_total{status="recorded"}', values: 0+9x120 1080x300 }
    promql_expr_test:
      - { expr: &lagging 'count(ALERTS{alertname="WorthitReportsLagging", alertstate="firing"})', eval_time: 3h }
      - { expr: *lagging, eval_time: 5h, exp_samples: *firing }

  - name: a few missing reports are tolerated, and many are not
    interval: 1m
    input_series:
      - { series: 'worthit_reports_total{status="recorded"}', values: 0+20x120 }
      - { series: 'worthit_reports_total{status="missing"}', values: 0+1x60 70+10x60 }
    promql_expr_test:
      - { expr: &missing 'count(ALERTS{alertname="WorthitReportsMissing", alertstate="firing"})', eval_time: 1h }
      - { expr: *missing, eval_time: 2h, exp_samples: *firing }

  - name: unknown reports are refusals, and duplicates are not
    interval: 1m
    input_series:
      - { series: 'worthit_reports_total{status="recorded"}', values: 0+20x120 }
      - { series: 'worthit_reports_total{status="duplicate"}', values: 0+20x120 }
      - { series: 'worthit_reports_total{status="unknown"}', values: 0x60 10+10x60 }
    promql_expr_test:
      - { expr: &refused 'count(ALERTS{alertname="WorthitReportsRefused", alertstate="firing"})', eval_time: 1h }
      - { expr: *refused, eval_time: 2h, exp_samples: *firing }

  - name: the service's failures are errors, and callers' mistakes and probes are not
    interval: 1m
    input_series:
      - { series: 'worthit_requests_total{route="/propose", status="200"}', values: 0+100x40 }
      - { series: 'worthit_requests_total{route="/propose", status="422"}', values: 0+50x40 }
      - { series: 'worthit_requests_total{route="/readyz", status="503"}', values: 0+50x40 }
      - { series: 'worthit_requests_total{route="/propose", status="503"}', values: 0x20 5+5x20 }
    promql_expr_test:
      - { expr: &errors 'count(ALERTS{alertname="WorthitErrors", alertstate="firing"})', eval_time: 20m }
      - { expr: *errors, eval_time: 30m, exp_samples: *firing }

  - name: slow answers fire, and slow batches do not
    interval: 1m
    input_series:
      - series: worthit_request_duration_seconds_bucket{route="/propose", le="0.1"}
        values: 0+100x20 2090+90x20
      - series: worthit_request_duration_seconds_bucket{route="/propose", le="1"}
        values: 0+100x41
      - series: worthit_request_duration_seconds_bucket{route="/propose", le="+Inf"}
        values: 0+100x41
      - series: worthit_request_duration_seconds_bucket{route="/propose/batch", le="0.1"}
        values: 0x41
      - series: worthit_request_duration_seconds_bucket{route="/propose/batch", le="1"}
        values: 0+100x41
      - series: worthit_request_duration_seconds_bucket{route="/propose/batch", le="+Inf"}
        values: 0+100x41
    promql_expr_test:
      - { expr: &slow 'count(ALERTS{alertname="WorthitSlow", alertstate="firing"})', eval_time: 20m }
      - { expr: *slow, eval_time: 35m, exp_samples: *firing }

  - name: a solver that fails often fires, and one that fails on the odd agent does not
    interval: 1m
    input_series:
      - { series: 'worthit_solver_chores_total{kind="agent", result="done"}', values: 0+100x120 }
      - { series: 'worthit_solver_chores_total{kind="agent", result="failed"}', values: 0+1x120 }
      - { series: 'worthit_solver_chores_total{kind="group", result="done"}', values: 0+1x60 60x60 }
      - { series: 'worthit_solver_chores_total{kind="group", result="failed"}', values: 0x60 1+1x60 }
    promql_expr_test:
      - { expr: &failing 'count by (kind) (ALERTS{alertname="WorthitSolverFailing", alertstate="firing"})', eval_time: 1h }
      - { expr: *failing, eval_time: 2h, exp_samples: [{ labels: '{kind="group"}', value: 1 }] }

  - name: chores that wait long or are dropped for hours fire, and one burst does not
    interval: 1m
    input_series:
      - { series: 'worthit_solver_wait_seconds_bucket{kind="group", le="600"}', values: 0x200 }
      - { series: 'worthit_solver_wait_seconds_bucket{kind="group", le="3600"}', values: 0+5x200 }
      - { series: 'worthit_solver_wait_seconds_bucket{kind="group", le="+Inf"}', values: 0+5x200 }
      - { series: 'worthit_solver_chores_total{kind="agent", result="dropped"}', values: 0+5x200 }
      - { series: 'worthit_solver_chores_total{kind="pool", result="dropped"}', values: 0+5x10 50x190 }
    promql_expr_test:
      - { expr: &behind 'count(ALERTS{alertname="WorthitSolverBehind", alertstate="firing"})', eval_time: 1h }
      - { expr: *behind, eval_time: 130m, exp_samples: [{ value: 2 }] }

  - name: a Redis that stays down fires, and a failover does not
    interval: 1m
    input_series:
      - { series: 'worthit_redis_up{instance="a"}', values: 1 0 1 1 0 0 0 }
    promql_expr_test:
      - { expr: &redis 'count(ALERTS{alertname="WorthitRedisDown", alertstate="firing"})', eval_time: 1m }
      - { expr: *redis, eval_time: 5m, exp_samples: *firing }

  - name: a replica that cannot be scraped fires, and so does having none
    interval: 1m
    input_series:
      - { series: 'up{job="worthit", instance="a"}', values: 1x4 0x4 stale }
    promql_expr_test:
      - { expr: &down 'count(ALERTS{alertname="WorthitDown", alertstate="firing"})', eval_time: 4m }
      - { expr: *down, eval_time: 8m, exp_samples: *firing }
      - { expr: *down, eval_time: 15m, exp_samples: *firing }
