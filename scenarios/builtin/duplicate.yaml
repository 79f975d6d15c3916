# The CBCF sends through every AMF, in case one fails. The node broadcasts the first
# copy, and answers each as if it had been the first.
description: One warning through two AMFs goes out once
network:
  amfs: [a, b]
  nodes: [{name: harbour, id: 1, cells: 2}]
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 3, via: [a]}
  - at: 2s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 3, via: [b]}
  - at: 25s
    expect:
      broadcasts: {id: exercise, serial: 0x3000, cells: {harbour: 3}}
      duplicates: {id: exercise, serial: 0x3000, amf: b, cells: {harbour: 1}}
      response:
        - {id: exercise, serial: 0x3000, amf: a, cells: [harbour]}
        - {id: exercise, serial: 0x3000, amf: b, cells: [harbour]}
