# The old warning's late response does not end the new one.
network:
  amfs: [a, b]
  nodes: [{name: h, id: 1, cells: 2}]
steps:
  - link: {amf: b, direction: to-amf, delay: 3s}
  - send: {id: 4370, serial: 0x3000, text: x, period: 10s, broadcasts: 10, via: b}
  - {at: 1s, send: {id: 4370, serial: 0x3001, text: y, period: 10s, broadcasts: 10, via: a}}
  - at: 200s
    expect: {audit: [{id: 4370, serial: 0x3000, cell: h/2, actual: 1, by_responses: 1}, {id: 4370, serial: 0x3001, cell: h/2, actual: 10, by_responses: 10}]}
