# A node dies and sends nothing. Of the ways to estimate its count, only a status
# query notices, because it gets no answer.
description: A node dies and never comes back
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
settings: {status_reports: 3}
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 10}
  - at: 45s
    kill: harbour
  - at: 120s
    expect:
      links: {amf: a, state: down}
      audit:
        - {id: exercise, serial: 0x3000, cell: harbour/1, actual: 5, by_responses: 10, by_status: 5, by_indications: 10}
