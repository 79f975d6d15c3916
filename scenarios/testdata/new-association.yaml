# A dead association's delayed request does not hold up the new one.
network:
  amfs: [a, b]
  nodes: [{name: h, id: 1, cells: 2}]
steps:
  - amf: {name: a, delay: 60s}
  - send: {id: 4370, serial: 0x3000, text: x, via: a}
  - {at: 1s, amf: {name: a, state: down}}
  - {at: 2s, amf: {name: a, state: up, delay: 0s}}
  - {at: 20s, send: {id: 4371, serial: 1, text: x, via: a}}
  - at: 30s
    expect: {links: {amf: a, state: up}, broadcasts: {id: 4371, serial: 1, cells: {h: 1}}}
