# With both AMFs on time, nothing goes wrong here. To find the timings in which a
# warning is repeated, un-replaced or revived:
#   pwsim run races --explore 200
description: A starting point for the race search
network:
  amfs: [a, b]
  nodes: [{name: harbour, id: 1, cells: 2}]
settings: {late_copy_window: 0}
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Short notice, period: 1s, broadcasts: 2}
  - at: 10s
    send: {id: exercise, serial: 0x3010, text: Flood likely, period: 10s, broadcasts: 9}
  - at: 12s
    send: {id: exercise, serial: 0x3020, text: Leave now, period: 10s, broadcasts: 9}
  - at: 15s
    cancel: {id: exercise, serial: 0x3020}
  - at: 30s
    expect:
      on_air: {cells: []}
