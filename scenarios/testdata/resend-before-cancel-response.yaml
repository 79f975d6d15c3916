# A late response to a cancel does not end the warning that was sent again since.
network:
  amfs: [a, b]
  nodes: [{name: h, id: 1, cells: 2}]
steps:
  - send: {id: 4370, serial: 0x3000, text: x, period: 10s, broadcasts: 100, via: a}
  - link: {amf: b, direction: to-amf, delay: 3s}
  - {at: 1s, cancel: {id: 4370, serial: 0x3000, via: b}}
  - {at: 2s, send: {id: 4370, serial: 0x3000, text: x, period: 10s, broadcasts: 100, via: a}}
  - {at: 15s, restart: h/1}
  - at: 30s
    expect: {on_air: {id: 4370, serial: 0x3000, cells: h}}
