# The second AMF's copy arrives when the warning has run out, and the node drops it.
# Nothing here is replaced or cancelled, so it suits any AMF that can send a warning.
description: A slow AMF does not repeat a finished warning
network:
  amfs: [a, b]
  nodes: [{name: harbour, id: 1, cells: 2}]
settings: {late_copy_window: 10s}
steps:
  - amf: {name: b, delay: 5s}
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 1s, broadcasts: 2, concurrent: true}
  - at: 12s
    expect:
      starts: {id: exercise, serial: 0x3000, cells: {harbour: 1}}
      broadcasts: {id: exercise, serial: 0x3000, cells: {harbour: 2}}
      duplicates: {id: exercise, serial: 0x3000, amf: b, cells: {harbour: 1}}
