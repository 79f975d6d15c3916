# An ng-eNB has LTE cells on a 5G core. It takes the same request as a gNB and
# broadcasts SIB12 instead of SIB8.
description: One warning on NR and on LTE
network:
  amfs: [a]
  nodes:
    - {name: harbour, id: 1, cells: 1}
    - {name: ridge, type: ng-enb, id: 2, cells: 1}
phones:
  - {name: ana, cell: harbour/1}
  - {name: eva, cell: ridge/1}
steps:
  - send: {id: exercise, serial: 0x3000, text: Übung für 5 €, area: {tacs: [1]}}
  - at: 1s
    expect:
      response: {id: exercise, serial: 0x3000, amf: a, tacs: {1: [harbour, ridge]}}
      phone:
        - {name: ana, id: exercise, serial: 0x3000, text: Übung für 5 €}
        - {name: eva, id: exercise, serial: 0x3000, text: Übung für 5 €}
