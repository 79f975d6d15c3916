# A warning that is not concurrent takes the place of all others, but only in its
# own cells.
description: A new warning replaces the old one in its cells
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood likely, period: 10s, broadcasts: 5}
  - at: 15s
    send: {id: exercise, serial: 0x3010, text: Leave now, period: 10s, broadcasts: 5, area: {cells: [harbour/1]}}
  - at: 90s
    expect:
      broadcasts:
        - {id: exercise, serial: 0x3000, cells: {harbour/1: 2, harbour/2: 5}}
        - {id: exercise, serial: 0x3010, cells: {harbour/1: 5, harbour/2: 0}}
