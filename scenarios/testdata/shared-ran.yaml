network:
  amfs: [a]
  nodes: [{name: n, id: 1, tac: 1, cells: [{id: 1, plmns: [208-93]}, {id: 2, plmns: [208-95, 208-93]}]}]
steps:
  - send: {id: 4381, serial: 1, text: x, concurrent: true, area: {cells: n/2}}
  - send: {id: 4381, serial: 2, text: x, concurrent: true, area: {tacs: 1}}
  - at: 1s
    expect:
      broadcasts: [{id: 4381, serial: 1, cells: {n/1: 0, n/2: 1}}, {id: 4381, serial: 2, cells: {n: 1}}]
