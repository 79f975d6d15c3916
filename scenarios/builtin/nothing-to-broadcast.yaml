# Some pairs of count and period ask for no broadcast (TS 38.413 8.9.1.4). They are
# answered without a list, and replace nothing.
description: Requests that are valid but broadcast nothing
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 9}
  - at: 1s
    send: {id: exercise, serial: 0x3010, text: Endless but not concurrent, period: 10s, broadcasts: 0}
  - at: 2s
    send: {id: exercise, serial: 0x3020, text: Twice with no period, period: 0, broadcasts: 2}
  - at: 3s
    expect:
      response:
        - {id: exercise, serial: 0x3010, amf: a, cells: []}
        - {id: exercise, serial: 0x3020, amf: a, cells: []}
      on_air: {id: exercise, serial: 0x3000, cells: [harbour]}
