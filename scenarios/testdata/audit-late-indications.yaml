# A slow AMF's copies of Failure and Restart are no second outage.
network:
  amfs: [a, b]
  nodes: [{name: h, id: 1, cells: 2}]
steps:
  - link: {amf: b, direction: to-amf, delay: 2s}
  - send: {id: 4370, serial: 0x3000, text: x, period: 10s, broadcasts: 10}
  - {at: 14s, fail: h/1}
  - {at: 15s, restart: h/1}
  - at: 200s
    expect: {audit: {id: 4370, serial: 0x3000, cell: h/1, actual: 10, by_responses: 10, by_indications: 10}}
