# Closing a link does not overtake the Failure Indication.
network:
  amfs: [a, b]
  nodes: [{name: h, id: 1, cells: 2}]
steps:
  - link: {amf: a, direction: both, delay: 10ms}
  - {at: 500ms, shutdown: h}
  - at: 1s
    expect: {failures: [{amf: a, count: 1},{amf: b, count: 1}]}
