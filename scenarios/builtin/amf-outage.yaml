# A node that loses N2 keeps broadcasting, and sends no Restart Indication when the
# link returns. Meanwhile the CBCF fails over to the next AMF.
description: Cells keep broadcasting and counting while an AMF is down
network:
  amfs: [a, b]
  nodes: [{name: harbour, id: 1, cells: 2}]
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 9, via: [a]}
  - at: 5s
    amf: {name: a, state: down}
  - at: 12s
    send: {id: exercise, serial: 0x3010, text: Storm drill, concurrent: true, via: [a, b], failover: true}
  - expect:
      links: {amf: a, state: down}
      response: {id: exercise, serial: 0x3010, amf: b, cells: [harbour]}
  - at: 20s
    amf: {name: a, state: up}
  - at: 35s
    cancel: {id: exercise, serial: 0x3000, via: [a]}
  - expect:
      cancel_response: {id: exercise, serial: 0x3000, amf: a, cells: {harbour: 4}}
      restarts: {amf: a, count: 0}
