# SCTP hides a lost packet, but an AMF can drop or repeat a whole message. The other
# AMF makes up for the loss, and the node drops the repeat.
description: One AMF loses a request and the other repeats it
network:
  amfs: [a, b]
  nodes: [{name: harbour, id: 1, cells: 2}]
steps:
  - link: {amf: a, lose: 1}
  - link: {amf: b, repeat: 1}
  - send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 3}
  - at: 60s
    expect:
      response:
        - {id: exercise, serial: 0x3000, amf: a, count: 0}
        - {id: exercise, serial: 0x3000, amf: b, count: 2}
      broadcasts: {id: exercise, serial: 0x3000, cells: {harbour: 3}}
