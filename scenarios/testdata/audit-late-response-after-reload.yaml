# A late response to the first request is not taken for a neighbour's reload.
network:
  amfs: [a, b]
  nodes: [{name: h, id: 1, cells: 2}]
steps:
  - link: {amf: b, direction: to-amf, delay: 3s}
  - send: {id: 4370, serial: 0x3000, text: x, period: 10s, broadcasts: 10}
  - {at: 1s, restart: h/1}
  - {at: 2s, cancel: {id: 4370, serial: 0x3000}}
  - at: 200s
    expect: {audit: {id: 4370, serial: 0x3000, cell: h/2, actual: 1, by_responses: 1, by_indications: 1}}
