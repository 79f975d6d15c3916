# An ETWS warning has a primary notification (SIB6), which only sounds the alarm, and
# a secondary one (SIB7) with the text. Only the secondary one is counted. Ordinary
# phones discard a primary notification of type test.
description: ETWS primary and secondary notifications
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
phones: [{name: ken, cell: harbour/1}]
steps:
  - at: 0s
    send: {id: earthquake, serial: 0x3000, etws: earthquake+alert+popup, text: 地震です, period: 10s, broadcasts: 2}
  - at: 20s
    send: {id: etws-test, serial: 0x3010, etws: test}
  - at: 30s
    expect:
      broadcasts: {id: earthquake, serial: 0x3000, cells: {harbour: 2}}
      phone:
        - {name: ken, id: earthquake, serial: 0x3000, primary: true, result: shown}
        - {name: ken, id: earthquake, serial: 0x3000, times: 1, text: 地震です}
        - {name: ken, id: etws-test, serial: 0x3010, primary: true, result: test-primary}
