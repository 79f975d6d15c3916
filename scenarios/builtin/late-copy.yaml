# "The second AMF was two seconds late." Its copy of the old warning arrives after
# the replace, and the node, which remembers that warning for 10 s, drops it.
# Set late_copy_window to 0 to see the old alert come back.
description: A slow AMF does not bring a replaced warning back
network:
  amfs: [a, b]
  nodes: [{name: harbour, id: 1, cells: 2}]
settings: {late_copy_window: 10s}
steps:
  - amf: {name: b, delay: 2s}
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood likely, period: 10s, broadcasts: 3}
  - at: 1s
    send: {id: exercise, serial: 0x3010, text: Leave now, period: 10s, broadcasts: 3}
  - at: 60s
    expect:
      starts: {id: exercise, serial: 0x3000, cells: {harbour: 1}}
      broadcasts:
        - {id: exercise, serial: 0x3000, cells: {harbour: 1}}
        - {id: exercise, serial: 0x3010, cells: {harbour: 3}}
