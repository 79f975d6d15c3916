groups:
  - name: pwsim
    rules:
      # With --fold-cells the gauge is already a node's share, so "== 0" would miss
      # one cell of three. The average by node reads the same either way.
      - alert: PwsimCellUnavailable
        expr: 1 - avg by (job, instance, node) (pwsim_cell_available) > 0
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of the cells of {{ $labels.node }} cannot broadcast warnings"

      # A link that keeps retrying passes through all the states but "up".
      - alert: PwsimLinkDown
        expr: sum by (job, instance, amf) (pwsim_n2_links{state!="up"}) > 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "Links to AMF {{ $labels.amf }} that are not up: {{ $value }}"

      # 160 ms is the default si-Periodicity. Every other one is a bucket too.
      - alert: PwsimBroadcastsLate
        expr: |
          1 - rate(pwsim_broadcast_lateness_seconds_bucket{le="0.16"}[5m])
            / ignoring (le) rate(pwsim_broadcast_lateness_seconds_count[5m])
          > 0.01
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of broadcasts are over 160 ms late; the simulator is short of CPU"

  # These need --warning-metrics. They read a series for each cell and warning, so
  # they run less often.
  - name: pwsim-warnings
    interval: 30s
    rules:
      # 1 while a cell holds a warning. A cell that fails or restarts forgets the
      # warning and its series, so the rule reads its own last result to turn that
      # into 0, for as long as another cell holds the warning. While the limit keeps
      # series out, a missing one proves nothing.
      - record: pwsim:cell_warning_held
        expr: |
          pwsim_cell_warning_running * on (job, instance, node, cell) group_left (plmn, tac) pwsim_cell_info
          or (
            0 * pwsim:cell_warning_held
            unless on (job, instance, node, cell, message_id, serial) pwsim_cell_warning_broadcasts
            unless on (job, instance) pwsim_warning_series_omitted > 0
            and on (job, instance, message_id, serial) pwsim_cell_warning_running
          )

      # Recent broadcasts, and not the count itself: a cell that was reloaded or got
      # the warning late stays behind for good, though it keeps pace. Only cells that
      # held the warning all that time have a series.
      - record: pwsim:cell_warning_broadcasts:delta5m
        expr: |
          (
            pwsim_cell_warning_broadcasts - pwsim_cell_warning_broadcasts offset 5m
            and pwsim_cell_warning_running offset 5m
            unless resets(pwsim_cell_warning_broadcasts[5m]) > 0
          ) * on (job, instance, node, cell, message_id, serial) group_left (plmn, tac) pwsim:cell_warning_held

      # Cells that are out of phase differ by one broadcast.
      - alert: PwsimCellLagging
        expr: |
          pwsim:cell_warning_broadcasts:delta5m
          < on (job, instance, plmn, tac, message_id, serial) group_left ()
          0.8 * max by (job, instance, plmn, tac, message_id, serial) (pwsim:cell_warning_broadcasts:delta5m) - 1
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.node }}/{{ $labels.cell }} lags TAC {{ $labels.tac }} on warning {{ $labels.message_id }}/{{ $labels.serial }}, with {{ $value }} broadcasts in 5 minutes"

      # A cell that is still unavailable cannot be reloaded, and has its own alert.
      - alert: PwsimCellNotReloaded
        expr: pwsim:cell_warning_held == 0 and on (job, instance, node, cell) pwsim_cell_available == 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.node }}/{{ $labels.cell }} lost warning {{ $labels.message_id }}/{{ $labels.serial }}, which other cells still broadcast"

      - alert: PwsimWarningSeriesOmitted
        expr: pwsim_warning_series_omitted{state="running"} > 0
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value }} counts of warnings on air are left out; raise --max-warning-series"
