network:
  amfs: [a, b]
  mmes: [m, n]
  nodes:
    - {name: g, id: 1, cells: 2}
    - {name: e, type: enb, id: 2, cells: 2}
    - {name: both, type: ng-enb, id: 3, cells: 1, mmes: [m]}
steps:
  - say: A list of cells is divided between the cores.
    send: {id: 4381, serial: 1, text: x, concurrent: true, period: 10s, broadcasts: 99, area: {cells: [g/1, e/2]}}
  - expect:
      on_air: {cells: [g/1, e/2]}
      response: {id: 4381, serial: 1, mme: n, cells: e/2}
  - say: A node with both cores drops the copies of either.
    send: {id: 4381, serial: 2, text: x, concurrent: true, period: 10s, broadcasts: 99, nodes: both}
  - expect:
      on_air: {id: 4381, serial: 2, cells: both}
      duplicates: [{id: 4381, serial: 2, cells: {both: 2}}, {id: 4381, serial: 2, mme: m, cells: {both: 1}}]
  - at: 15s
    cancel: {id: 4381, serial: 2, nodes: both, via: m}
  - mme: {name: m, state: down}
  - say: Each core fails over by itself.
    send: {id: 4381, serial: 3, text: x, concurrent: true, period: 10s, broadcasts: 99, failover: true}
  - expect:
      on_air: {id: 4381, serial: 3, cells: [g, e, both]}
      links: {mme: m, state: down}
      response:
        - {id: 4381, serial: 3, amf: b, count: 0}
        - {id: 4381, serial: 3, mme: n, count: 1}
  - at: 20s
    restart: e/2
  - link: {mme: n, direction: to-mme, repeat: 1}
  - at: 32s
    cancel: {id: 4381, serial: 3}
  - at: 59s
    expect:
      on_air: {cells: [g/1, e/2]}
      starts: {id: 4381, serial: 1, cells: {e/2: 2, e/1: 0}}
      cancel_response: {id: 4381, serial: 3, mme: n, count: 2, cells: {e/1: 2, e/2: 2}}
      audit: {id: 4381, serial: 2, cell: both/1, actual: 2, by_responses: 2}
