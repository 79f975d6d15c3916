# NGAP has no status query, so pwsim offers one beside N2. With three scheduled
# reports on 100 broadcasts, they come after the 1st, the 50th and the last.
description: Status queries and scheduled reports
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
settings: {status_reports: 3}
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 1s, broadcasts: 100}
  - at: 10.5s
    fail: harbour/2
  - at: 60.5s
    expect:
      status:
        - {cells: {harbour/1: ready, harbour/2: failed}}
        - {id: exercise, serial: 0x3000, cells: {harbour/1: 61, harbour/2: failed}}
        - {id: exercise, serial: 0x3010, cells: {harbour/1: no-such-warning}}
      reports: {id: exercise, serial: 0x3000, count: 2, cells: {harbour/1: 50, harbour/2: failed}}
  - at: 120s
    expect:
      reports: {id: exercise, serial: 0x3000, count: 3, cells: {harbour/1: 100}}
