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
