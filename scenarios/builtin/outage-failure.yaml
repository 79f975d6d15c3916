# One cell fails and restarts, and the node reports both. The CBCF reloads the remaining
# broadcasts, and ignores the copy of the Restart Indication from the second AMF. Only
# the estimate that uses both indications gets the count right.
description: A cell fails and restarts, and the CBCF reloads its warning
network:
  amfs: [a, b]
  nodes: [{name: harbour, id: 1, cells: 2}]
settings: {status_reports: 3}
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 10}
  - at: 25s
    fail: harbour/2
  - at: 55s
    restart: harbour/2
  - at: 120s
    expect:
      failures: {amf: a, cells: [harbour/2]}
      restarts: [{amf: a, cells: [harbour/2]}, {amf: b, count: 1}]
      starts: {id: exercise, serial: 0x3000, cells: {harbour/1: 1, harbour/2: 2}}
      audit:
        - {id: exercise, serial: 0x3000, cell: harbour/1, actual: 10, by_responses: 10, by_status: 10, by_indications: 10}
        - {id: exercise, serial: 0x3000, cell: harbour/2, actual: 7, by_responses: 10, by_status: 5, by_indications: 7}
