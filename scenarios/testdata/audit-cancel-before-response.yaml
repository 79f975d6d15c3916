# The cancel is sent before the warning's response comes.
network:
  amfs: [a, b]
  nodes: [{name: h, id: 1, cells: 2}]
steps:
  - amf: {name: a, delay: 2s}
  - send: {id: 4370, serial: 0x3000, text: x, period: 10s, broadcasts: 0, concurrent: true, via: a}
  - {at: 1s, cancel: {id: 4370, serial: 0x3000, via: a}}
  - at: 100s
    expect: {audit: {id: 4370, serial: 0x3000, cell: h/1, actual: 1, by_responses: 1, by_indications: 1}}
