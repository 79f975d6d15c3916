# The second MME is two seconds late. Its copy of the old warning arrives after the
# replace, and the eNB, which remembers that warning for 10 s, drops it.
# Set late_copy_window to 0 to see the old alert come back.
description: A slow MME does not bring a replaced warning back
network:
  mmes: [a, b]
  nodes: [{name: ridge, type: enb, id: 1, cells: 2}]
settings: {late_copy_window: 10s}
steps:
  - mme: {name: b, delay: 2s}
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood likely, period: 3s, broadcasts: 2}
  - at: 1s
    send: {id: exercise, serial: 0x3010, text: Leave now, period: 3s, broadcasts: 2}
  - at: 7s
    expect:
      starts: {id: exercise, serial: 0x3000, cells: {ridge: 1}}
      duplicates: {id: exercise, serial: 0x3000, mme: b, cells: {ridge: 1}}
      broadcasts:
        - {id: exercise, serial: 0x3000, cells: {ridge: 1}}
        - {id: exercise, serial: 0x3010, cells: {ridge: 2}}
