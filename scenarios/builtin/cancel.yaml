# The response to a cancel lists the cells where the warning was stopped, with their
# counts. The copy through a second AMF stops nothing, so its response has no list.
description: Only the first of two cancels returns the counts
network:
  amfs: [a, b]
  nodes: [{name: harbour, id: 1, cells: 2}]
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 9}
  - at: 25s
    cancel: {id: exercise, serial: 0x3000, via: [a]}
  - at: 26s
    cancel: {id: exercise, serial: 0x3000, via: [b]}
  - expect:
      cancel_response:
        - {id: exercise, serial: 0x3000, amf: a, cells: {harbour: 3}}
        - {id: exercise, serial: 0x3000, amf: b, cells: []}
