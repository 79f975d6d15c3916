# A warning that is cancelled in one cell and sent again to another, where it is a
# duplicate, replaces nothing.
network:
  amfs: [a, b]
  nodes: [{name: h, id: 1, cells: 2}]
steps:
  - send: {id: 4370, serial: 0x3000, text: x, period: 10s, broadcasts: 100}
  - {at: 1s, send: {id: 4371, serial: 1, text: y, period: 10s, broadcasts: 100, concurrent: true}}
  - {at: 2s, cancel: {id: 4370, serial: 0x3000, area: {cells: h/2}}}
  - {at: 3s, send: {id: 4370, serial: 0x3000, text: x, period: 10s, broadcasts: 100, area: {cells: h/1}}}
  - {at: 4s, expect: {on_air: {id: 4371, serial: 1, cells: h}}}
  - {at: 15s, restart: h/1}
  - at: 30s
    expect: {on_air: {id: 4371, serial: 1, cells: h}}
