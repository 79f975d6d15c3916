# promtool test rules deploy/prometheus/warning_alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 30s
group_eval_order: [pwsim, pwsim-warnings]

# A test that expects silence looks at all of its 20 minutes, and at pending alerts too.
tests:
  - name: a cell lags on one of two warnings, and recovers
    interval: 30s
    input_series:
      - {series: 'pwsim_cell_info{instance="x",node="good",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 0+10x40}
      - {series: 'pwsim_cell_warning_running{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="good",cell="1",message_id="4380",serial="2"}', values: 0+1x40}
      - {series: 'pwsim_cell_warning_running{instance="x",node="good",cell="1",message_id="4380",serial="2"}', values: 1x40}
      # It stalls from minute 5 to minute 10.
      - {series: 'pwsim_cell_info{instance="x",node="stalled",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="stalled",cell="1",message_id="4380",serial="1"}', values: 0+10x10 100x9 110+10x19}
      - {series: 'pwsim_cell_warning_running{instance="x",node="stalled",cell="1",message_id="4380",serial="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="stalled",cell="1",message_id="4380",serial="2"}', values: 0+1x40}
      - {series: 'pwsim_cell_warning_running{instance="x",node="stalled",cell="1",message_id="4380",serial="2"}', values: 1x40}
    alert_rule_test:
      - {eval_time: 7m, alertname: PwsimCellLagging, exp_alerts: []}
      - eval_time: 7m30s
        alertname: PwsimCellLagging
        exp_alerts:
          - exp_labels: {instance: x, node: stalled, cell: "1", plmn: 001-01, tac: "1", message_id: "4380", serial: "1", severity: warning}
            exp_annotations: {summary: "stalled/1 lags TAC 1 on warning 4380/1, with 50 broadcasts in 5 minutes"}
      - eval_time: 10m
        alertname: PwsimCellLagging
        exp_alerts:
          - exp_labels: {instance: x, node: stalled, cell: "1", plmn: 001-01, tac: "1", message_id: "4380", serial: "1", severity: warning}
            exp_annotations: {summary: "stalled/1 lags TAC 1 on warning 4380/1, with 0 broadcasts in 5 minutes"}
      - {eval_time: 14m, alertname: PwsimCellLagging, exp_alerts: []}

  - name: most cells lag, and one only a little
    interval: 30s
    input_series:
      - {series: 'pwsim_cell_info{instance="x",node="good",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 0+10x40}
      - {series: 'pwsim_cell_warning_running{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 1x40}
      - {series: 'pwsim_cell_info{instance="x",node="slow",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="slow",cell="1",message_id="4380",serial="1"}', values: 0+7x40}
      - {series: 'pwsim_cell_warning_running{instance="x",node="slow",cell="1",message_id="4380",serial="1"}', values: 1x40}
      - {series: 'pwsim_cell_info{instance="x",node="slow",cell="2",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="slow",cell="2",message_id="4380",serial="1"}', values: 0+5x40}
      - {series: 'pwsim_cell_warning_running{instance="x",node="slow",cell="2",message_id="4380",serial="1"}', values: 1x40}
      - {series: 'pwsim_cell_info{instance="x",node="slow",cell="3",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="slow",cell="3",message_id="4380",serial="1"}', values: 0+9x40}
      - {series: 'pwsim_cell_warning_running{instance="x",node="slow",cell="3",message_id="4380",serial="1"}', values: 1x40}
    alert_rule_test:
      - {eval_time: 5m30s, alertname: PwsimCellLagging, exp_alerts: []}
      - eval_time: 6m
        alertname: PwsimCellLagging
        exp_alerts:
          - exp_labels: {instance: x, node: slow, cell: "1", plmn: 001-01, tac: "1", message_id: "4380", serial: "1", severity: warning}
            exp_annotations: {summary: "slow/1 lags TAC 1 on warning 4380/1, with 70 broadcasts in 5 minutes"}
          - exp_labels: {instance: x, node: slow, cell: "2", plmn: 001-01, tac: "1", message_id: "4380", serial: "1", severity: warning}
            exp_annotations: {summary: "slow/2 lags TAC 1 on warning 4380/1, with 50 broadcasts in 5 minutes"}

  - name: cells outside the area, other warnings, other tracking areas and other processes are not compared
    interval: 30s
    input_series:
      - {series: 'pwsim_cell_info{instance="x",node="good",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 0+10x40}
      - {series: 'pwsim_cell_warning_running{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 1x40}
      - {series: 'pwsim_cell_info{instance="x",node="outside",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_available{instance="x",node="outside",cell="1"}', values: 1x40}
      - {series: 'pwsim_cell_info{instance="x",node="other-warning",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="other-warning",cell="1",message_id="4380",serial="2"}', values: 0+1x40}
      - {series: 'pwsim_cell_warning_running{instance="x",node="other-warning",cell="1",message_id="4380",serial="2"}', values: 1x40}
      - {series: 'pwsim_cell_info{instance="x",node="other-tac",cell="1",plmn="001-01",tac="2"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="other-tac",cell="1",message_id="4380",serial="1"}', values: 0+1x40}
      - {series: 'pwsim_cell_warning_running{instance="x",node="other-tac",cell="1",message_id="4380",serial="1"}', values: 1x40}
      - {series: 'pwsim_cell_info{instance="y",node="good",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="y",node="good",cell="1",message_id="4380",serial="1"}', values: 0+1x40}
      - {series: 'pwsim_cell_warning_running{instance="y",node="good",cell="1",message_id="4380",serial="1"}', values: 1x40}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertname=~"PwsimCellLagging|PwsimCellNotReloaded"}[20m])', eval_time: 20m, exp_samples: []}

  - name: a warning that has just begun, or that repeats seldom and out of phase
    interval: 30s
    input_series:
      - {series: 'pwsim_cell_info{instance="x",node="good",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 0+10x40}
      - {series: 'pwsim_cell_warning_running{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 1x40}
      - {series: 'pwsim_cell_info{instance="x",node="late",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_available{instance="x",node="late",cell="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="late",cell="1",message_id="4380",serial="1"}', values: _x19 0+10x20}
      - {series: 'pwsim_cell_warning_running{instance="x",node="late",cell="1",message_id="4380",serial="1"}', values: _x19 1x20}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="good",cell="1",message_id="4380",serial="2"}', values: 1x11 2x11 3x11 4x4}
      - {series: 'pwsim_cell_warning_running{instance="x",node="good",cell="1",message_id="4380",serial="2"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="late",cell="1",message_id="4380",serial="2"}', values: 1x17 2x11 3x10}
      - {series: 'pwsim_cell_warning_running{instance="x",node="late",cell="1",message_id="4380",serial="2"}', values: 1x40}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertname=~"PwsimCellLagging|PwsimCellNotReloaded"}[20m])', eval_time: 20m, exp_samples: []}

  - name: a warning that has ended in a cell
    interval: 30s
    input_series:
      - {series: 'pwsim_cell_info{instance="x",node="good",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 0+10x40}
      - {series: 'pwsim_cell_warning_running{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 1x40}
      - {series: 'pwsim_cell_info{instance="x",node="cancelled",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_available{instance="x",node="cancelled",cell="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="cancelled",cell="1",message_id="4380",serial="1"}', values: 0+10x14 140x25}
      - {series: 'pwsim_cell_warning_running{instance="x",node="cancelled",cell="1",message_id="4380",serial="1"}', values: 1x14 stale}
      # Later warnings push the ended one out of the history.
      - {series: 'pwsim_cell_info{instance="x",node="forgotten",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_available{instance="x",node="forgotten",cell="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="forgotten",cell="1",message_id="4380",serial="1"}', values: 0+10x14 140x3 stale}
      - {series: 'pwsim_cell_warning_running{instance="x",node="forgotten",cell="1",message_id="4380",serial="1"}', values: 1x14 stale}
      # It ends the warning at once, and takes the same key again ten minutes later.
      - {series: 'pwsim_cell_info{instance="x",node="again",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_available{instance="x",node="again",cell="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="again",cell="1",message_id="4380",serial="1"}', values: 1x20 1+10x19}
      - {series: 'pwsim_cell_warning_running{instance="x",node="again",cell="1",message_id="4380",serial="1"}', values: 1 stale _x19 1x19}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertname=~"PwsimCellLagging|PwsimCellNotReloaded"}[20m])', eval_time: 20m, exp_samples: []}

  - name: a cell that stays failed, and cells that are reloaded
    interval: 30s
    input_series:
      - {series: 'pwsim_cell_info{instance="x",node="good",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 0+10x40}
      - {series: 'pwsim_cell_warning_running{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 1x40}
      - {series: 'pwsim_cell_info{instance="x",node="failed",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_available{instance="x",node="failed",cell="1"}', values: 1x14 0x25}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="failed",cell="1",message_id="4380",serial="1"}', values: 0+10x14 stale}
      - {series: 'pwsim_cell_warning_running{instance="x",node="failed",cell="1",message_id="4380",serial="1"}', values: 1x14 stale}
      - {series: 'pwsim_cell_info{instance="x",node="at-once",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_available{instance="x",node="at-once",cell="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="at-once",cell="1",message_id="4380",serial="1"}', values: 0+10x14 0+10x25}
      - {series: 'pwsim_cell_warning_running{instance="x",node="at-once",cell="1",message_id="4380",serial="1"}', values: 1x40}
      - {series: 'pwsim_cell_info{instance="x",node="repaired",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_available{instance="x",node="repaired",cell="1"}', values: 1x14 0x5 1x19}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="repaired",cell="1",message_id="4380",serial="1"}', values: 0+10x14 stale _x5 0+10x19}
      - {series: 'pwsim_cell_warning_running{instance="x",node="repaired",cell="1",message_id="4380",serial="1"}', values: 1x14 stale _x5 1x19}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertname=~"PwsimCellLagging|PwsimCellNotReloaded"}[20m])', eval_time: 20m, exp_samples: []}

  - name: a reloaded cell is judged again after five minutes
    interval: 30s
    input_series:
      - {series: 'pwsim_cell_info{instance="x",node="good",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 0+10x40}
      - {series: 'pwsim_cell_warning_running{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 1x40}
      - {series: 'pwsim_cell_info{instance="x",node="reloaded",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="reloaded",cell="1",message_id="4380",serial="1"}', values: 0+10x9 1x30}
      - {series: 'pwsim_cell_warning_running{instance="x",node="reloaded",cell="1",message_id="4380",serial="1"}', values: 1x40}
    alert_rule_test:
      - {eval_time: 10m30s, alertname: PwsimCellLagging, exp_alerts: []}
      - eval_time: 11m
        alertname: PwsimCellLagging
        exp_alerts:
          - exp_labels: {instance: x, node: reloaded, cell: "1", plmn: 001-01, tac: "1", message_id: "4380", serial: "1", severity: warning}
            exp_annotations: {summary: "reloaded/1 lags TAC 1 on warning 4380/1, with 0 broadcasts in 5 minutes"}

  - name: a cell comes back without its warning, until a reload or the end of the warning
    interval: 30s
    input_series:
      - {series: 'pwsim_cell_info{instance="x",node="good",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 0+10x35 350x4}
      - {series: 'pwsim_cell_warning_running{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 1x35 stale}
      - {series: 'pwsim_cell_info{instance="x",node="restarted",cell="1",plmn="001-01",tac="2"}', values: 1x40}
      - {series: 'pwsim_cell_available{instance="x",node="restarted",cell="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="restarted",cell="1",message_id="4380",serial="1"}', values: 0+10x3 stale _x15 0+10x15 150x4}
      - {series: 'pwsim_cell_warning_running{instance="x",node="restarted",cell="1",message_id="4380",serial="1"}', values: 1x3 stale _x15 1x15 stale}
      - {series: 'pwsim_cell_info{instance="x",node="repaired",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_available{instance="x",node="repaired",cell="1"}', values: 1x3 0x9 1x26}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="repaired",cell="1",message_id="4380",serial="1"}', values: 0+10x3 stale}
      - {series: 'pwsim_cell_warning_running{instance="x",node="repaired",cell="1",message_id="4380",serial="1"}', values: 1x3 stale}
    alert_rule_test:
      - {eval_time: 2m30s, alertname: PwsimCellNotReloaded, exp_alerts: []}
      - eval_time: 3m
        alertname: PwsimCellNotReloaded
        exp_alerts:
          - exp_labels: {instance: x, node: restarted, cell: "1", plmn: 001-01, tac: "2", message_id: "4380", serial: "1", severity: critical}
            exp_annotations: {summary: "restarted/1 lost warning 4380/1, which other cells still broadcast"}
      - eval_time: 8m
        alertname: PwsimCellNotReloaded
        exp_alerts:
          - exp_labels: {instance: x, node: restarted, cell: "1", plmn: 001-01, tac: "2", message_id: "4380", serial: "1", severity: critical}
            exp_annotations: {summary: "restarted/1 lost warning 4380/1, which other cells still broadcast"}
          - exp_labels: {instance: x, node: repaired, cell: "1", plmn: 001-01, tac: "1", message_id: "4380", serial: "1", severity: critical}
            exp_annotations: {summary: "repaired/1 lost warning 4380/1, which other cells still broadcast"}
      - eval_time: 17m
        alertname: PwsimCellNotReloaded
        exp_alerts:
          - exp_labels: {instance: x, node: repaired, cell: "1", plmn: 001-01, tac: "1", message_id: "4380", serial: "1", severity: critical}
            exp_annotations: {summary: "repaired/1 lost warning 4380/1, which other cells still broadcast"}
      - {eval_time: 18m, alertname: PwsimCellNotReloaded, exp_alerts: []}

  - name: a series that the limit keeps out is not a lost warning
    interval: 30s
    input_series:
      - {series: 'pwsim_cell_info{instance="x",node="good",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 0+10x40}
      - {series: 'pwsim_cell_warning_running{instance="x",node="good",cell="1",message_id="4380",serial="1"}', values: 1x40}
      - {series: 'pwsim_cell_info{instance="x",node="omitted",cell="1",plmn="001-01",tac="1"}', values: 1x40}
      - {series: 'pwsim_cell_available{instance="x",node="omitted",cell="1"}', values: 1x40}
      - {series: 'pwsim_cell_warning_broadcasts{instance="x",node="omitted",cell="1",message_id="4380",serial="1"}', values: 0+10x9 stale}
      - {series: 'pwsim_cell_warning_running{instance="x",node="omitted",cell="1",message_id="4380",serial="1"}', values: 1x9 stale}
      - {series: 'pwsim_warning_series_omitted{instance="x",state="running"}', values: 0x9 3x30}
      - {series: 'pwsim_warning_series_omitted{instance="y",state="ended"}', values: 9x40}
    alert_rule_test:
      - {eval_time: 5m30s, alertname: PwsimWarningSeriesOmitted, exp_alerts: []}
      - eval_time: 6m
        alertname: PwsimWarningSeriesOmitted
        exp_alerts:
          - exp_labels: {instance: x, state: running, severity: warning}
            exp_annotations: {summary: "3 counts of warnings on air are left out; raise --max-warning-series"}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertname=~"PwsimCellLagging|PwsimCellNotReloaded"}[20m])', eval_time: 20m, exp_samples: []}
