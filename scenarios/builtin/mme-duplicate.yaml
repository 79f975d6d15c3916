# The CBC sends through every MME of the pool, in case one fails. The eNB broadcasts the
# first copy, and answers each as if it had been the first.
description: One warning through two MMEs goes out once
network:
  mmes: [a, b]
  nodes: [{name: ridge, type: enb, id: 1, cells: 2}]
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 2s, broadcasts: 3, via: [a]}
  - at: 1s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 2s, broadcasts: 3, via: [b]}
  - at: 7s
    expect:
      broadcasts: {id: exercise, serial: 0x3000, cells: {ridge: 3}}
      duplicates: {id: exercise, serial: 0x3000, mme: b, cells: {ridge: 1}}
      response:
        - {id: exercise, serial: 0x3000, mme: a, cells: [ridge]}
        - {id: exercise, serial: 0x3000, mme: b, cells: [ridge]}
