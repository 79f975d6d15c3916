# Zero broadcasts means "until stopped", but only for a concurrent warning
# (TS 38.413 8.9.1.2). The count in a cancel's response stops at 65535.
description: A warning repeats for a day, and its reported count stops at 65535
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Stay indoors, period: 1s, broadcasts: 0, concurrent: true}
  - at: 24h
    cancel: {id: exercise, serial: 0x3000}
  - expect:
      broadcasts: {id: exercise, serial: 0x3000, cells: {harbour: 86401}}
      cancel_response: {id: exercise, serial: 0x3000, amf: a, cells: {harbour: 65535}}
