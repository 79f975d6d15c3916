# A concurrent warning is added to those on air, even if it is an update with the
# same identifier. The old one must be cancelled by its own serial.
description: A concurrent update does not end the warning it updates
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood likely, period: 10s, broadcasts: 9, concurrent: true}
  - at: 5s
    send: {id: exercise, serial: 0x3010, text: Flood certain, period: 10s, broadcasts: 9, concurrent: true}
  - at: 12s
    expect:
      on_air: [{id: exercise, serial: 0x3000, cells: [harbour]}, {id: exercise, serial: 0x3010, cells: [harbour]}]
  - cancel: {id: exercise, serial: 0x3000}
  - expect:
      on_air: [{id: exercise, serial: 0x3000, cells: []}, {id: exercise, serial: 0x3010, cells: [harbour]}]
