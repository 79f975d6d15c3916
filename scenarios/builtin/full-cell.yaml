# A cell holds at most max_warnings at once. When one more arrives, the response
# does not list that cell.
description: A cell that has no room for another warning
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
settings: {max_warnings: 1}
steps:
  - send: {id: exercise, serial: 0x3000, text: First, period: 10s, broadcasts: 9, concurrent: true, area: {cells: [harbour/1]}}
  - send: {id: exercise, serial: 0x3010, text: Second, period: 10s, broadcasts: 9, concurrent: true}
  - expect:
      response: {id: exercise, serial: 0x3010, amf: a, cells: [harbour/2]}
