# One step sends over Namf to the AMF and over SBc-AP to the MME. A cell of each node then
# fails and restarts, and gets the remaining broadcasts back through its own core.
description: One alert over 4G and 5G, with a reload after a restart
network:
  amfs: [a]
  mmes: [m]
  nodes:
    - {name: harbour, id: 1, cells: 2}
    - {name: ridge, type: enb, id: 2, cells: 2}
phones:
  - {name: ana, cell: harbour/1}
  - {name: eva, cell: ridge/1}
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 3s, broadcasts: 3, concurrent: true, area: {tacs: [1]}}
  - at: 1s
    fail: [harbour/2, ridge/2]
  - at: 4500ms
    restart: [harbour/2, ridge/2]
  - at: 9s
    expect:
      response:
        - {id: exercise, serial: 0x3000, amf: a, count: 2, cells: [harbour/2]}
        - {id: exercise, serial: 0x3000, mme: m, count: 2, cells: [ridge/2]}
      restarts: [{amf: a, cells: [harbour/2]}, {mme: m, cells: [ridge/2]}]
      starts: {id: exercise, serial: 0x3000, cells: {harbour/1: 1, harbour/2: 2, ridge/1: 1, ridge/2: 2}}
      broadcasts: {id: exercise, serial: 0x3000, cells: {harbour/1: 3, harbour/2: 2, ridge/1: 3, ridge/2: 2}}
      audit: {id: exercise, serial: 0x3000, cell: ridge/2, actual: 2, by_indications: 2}
      phone:
        - {name: ana, id: exercise, serial: 0x3000, text: Flood drill, times: 1}
        - {name: eva, id: exercise, serial: 0x3000, text: Flood drill, times: 1}
