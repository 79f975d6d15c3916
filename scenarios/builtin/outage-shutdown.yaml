# A node that shuts down gracefully sends a Failure Indication first.
description: A node reports a failure before it shuts down
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
settings: {status_reports: 3}
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 10}
  - at: 25s
    shutdown: harbour
  - at: 120s
    expect:
      failures: {amf: a, cells: [harbour]}
      audit:
        - {id: exercise, serial: 0x3000, cell: harbour/1, actual: 3, by_responses: 10, by_status: 1, by_indications: 3}
