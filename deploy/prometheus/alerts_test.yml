# promtool test rules deploy/prometheus/alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 30s

tests:
  - name: a cell is unavailable, with and without folding
    interval: 30s
    input_series:
      - {series: 'pwsim_cell_available{instance="x",node="harbour",cell="1"}', values: 1x10}
      - {series: 'pwsim_cell_available{instance="x",node="harbour",cell="2"}', values: 1 1 0x5 1x2}
      - {series: 'pwsim_cell_available{instance="x",node="blip",cell="1"}', values: 1 1 1 0 0 1x5}
      - {series: 'pwsim_cell_available{instance="y",node="folded",cell="all"}', values: 1 1 0.75x5 1x2}
      - {series: 'pwsim_cell_available{instance="y",node="sound",cell="all"}', values: 1x10}
    alert_rule_test:
      - {eval_time: 90s, alertname: PwsimCellUnavailable, exp_alerts: []}
      - eval_time: 2m
        alertname: PwsimCellUnavailable
        exp_alerts:
          - exp_labels: {instance: x, node: harbour, severity: warning}
            exp_annotations: {summary: 50% of the cells of harbour cannot broadcast warnings}
          - exp_labels: {instance: "y", node: folded, severity: warning}
            exp_annotations: {summary: 25% of the cells of folded cannot broadcast warnings}
      - {eval_time: 4m, alertname: PwsimCellUnavailable, exp_alerts: []}

  - name: a link goes back and forth between down and connecting
    interval: 30s
    input_series:
      - {series: 'pwsim_n2_links{amf="a",state="up"}', values: 3x6}
      - {series: 'pwsim_n2_links{amf="a",state="down"}', values: 0x6}
      - {series: 'pwsim_n2_links{amf="b",state="up"}', values: 2 2 2 2 3 3}
      - {series: 'pwsim_n2_links{amf="b",state="down"}', values: 1 0 1 0 0 0}
      - {series: 'pwsim_n2_links{amf="b",state="connecting"}', values: 0 1 0 1 0 0}
    alert_rule_test:
      - {eval_time: 30s, alertname: PwsimLinkDown, exp_alerts: []}
      - eval_time: 90s
        alertname: PwsimLinkDown
        exp_alerts:
          - exp_labels: {amf: b, severity: critical}
            exp_annotations: {summary: "Links to AMF b that are not up: 1"}
      - {eval_time: 2m, alertname: PwsimLinkDown, exp_alerts: []}

  - name: only the run with over 1% of late broadcasts, not a quiet one
    interval: 30s
    input_series:
      - {series: 'pwsim_broadcast_lateness_seconds_bucket{instance="slow",le="0.16"}', values: 0+900x20}
      - {series: 'pwsim_broadcast_lateness_seconds_bucket{instance="slow",le="0.32"}', values: 0+1000x20}
      - {series: 'pwsim_broadcast_lateness_seconds_count{instance="slow"}', values: 0+1000x20}
      - {series: 'pwsim_broadcast_lateness_seconds_bucket{instance="good",le="0.16"}', values: 0+995x20}
      - {series: 'pwsim_broadcast_lateness_seconds_count{instance="good"}', values: 0+1000x20}
      - {series: 'pwsim_broadcast_lateness_seconds_bucket{instance="quiet",le="0.16"}', values: 0x20}
      - {series: 'pwsim_broadcast_lateness_seconds_count{instance="quiet"}', values: 0x20}
    alert_rule_test:
      - {eval_time: 2m, alertname: PwsimBroadcastsLate, exp_alerts: []}
      - eval_time: 8m
        alertname: PwsimBroadcastsLate
        exp_alerts:
          - exp_labels: {instance: slow, severity: warning}
            exp_annotations: {summary: 10% of broadcasts are over 160 ms late; the simulator is short of CPU}
