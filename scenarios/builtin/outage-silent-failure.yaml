# A cell fails, and the node sends no Failure Indication. Estimates from the elapsed
# time are then too high. Only a status query shows the failure.
description: An unreported failure makes the CBCF count too many broadcasts
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
settings: {status_reports: 3}
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 10}
  - at: 25s
    fail: {cells: harbour/2, silent: true}
  - at: 120s
    expect:
      failures: {amf: a, count: 0}
      audit:
        - {id: exercise, serial: 0x3000, cell: harbour/2, actual: 3, by_responses: 10, by_status: 1, by_indications: 10}
