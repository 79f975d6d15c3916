# The same timing as late-copy, on a node that follows TS 38.413 alone and so knows
# only running warnings. The old warning comes back until the slow AMF replaces it.
description: Without a memory, the old alert comes back
network:
  amfs: [a, b]
  nodes: [{name: harbour, id: 1, cells: 2}]
settings: {late_copy_window: 0}
steps:
  - amf: {name: b, delay: 2s}
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood likely, period: 10s, broadcasts: 3}
  - at: 1s
    send: {id: exercise, serial: 0x3010, text: Leave now, period: 10s, broadcasts: 3}
  - at: 60s
    expect:
      starts: {id: exercise, serial: 0x3000, cells: {harbour: 2}}
      broadcasts:
        - {id: exercise, serial: 0x3000, cells: {harbour: 2}}
        - {id: exercise, serial: 0x3010, cells: {harbour: 4}}
