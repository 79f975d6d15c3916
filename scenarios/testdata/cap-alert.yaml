# The alerts expired years ago, which a scenario does not hold against them.
network:
  amfs: [a, b]
  mmes: [m]
  nodes:
    - {name: g, id: 1, tac: 1, cells: [{id: 1, lat: 10, lon: 20}, {id: 2, lat: 11, lon: 20}]}
    - {name: e, type: enb, id: 2, tac: 1, cells: [{id: 1, lat: 10, lon: 20}, {id: 2, lat: 10.1, lon: 20}]}
phones: [{name: eva, cell: e/2, lat: 10.1, lon: 20}]
steps:
  - send: {cap: cap/alert.xml, serial: 0x4001, via: [a, m]}
  - at: 5s
    send: {cap: cap/alert.xml, serial: 0x4001, via: b}
  - expect:
      on_air: {id: exercise, serial: 0x4001, cells: [g/1, e/1]}
      duplicates: {id: exercise, serial: 0x4001, cells: {g/1: 1, e/1: 0}}
  - at: 130s
    send: {cap: cap/update.xml, serial: 0x4002, period: 30s}
  - expect:
      on_air: [{id: exercise, serial: 0x4001, cells: []}, {id: exercise, serial: 0x4002, cells: [g/1, e]}]
      phone: {name: eva, id: exercise, serial: 0x4002, text: Leave now}
  - at: 230s
    send: {cap: cap/cancel.xml}
  - at: 10m
    expect:
      broadcasts:
        - {id: exercise, serial: 0x4001, cells: {g/1: 3, g/2: 0, e/1: 3, e/2: 0}}
        - {id: exercise, serial: 0x4002, cells: {g/1: 4, g/2: 0, e: 4}}
