# A node goes down and starts again. No Failure comes first, so the CBCF never learns
# when the outage began.
description: A node restart, with no Failure before it
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
settings: {status_reports: 3}
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 10}
  - at: 25s
    kill: harbour
  - at: 55s
    restart: harbour
  - at: 120s
    expect:
      restarts: {amf: a, cells: [harbour]}
      audit:
        - {id: exercise, serial: 0x3000, cell: harbour/1, actual: 7, by_responses: 10, by_status: 5, by_indications: 10}
