# Cancel-All stops every warning in its area, whatever the key, and reports a count
# of 0 for each cell (TS 38.413 8.9.2.2).
description: Cancel-All stops everything and reports no counts
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
steps:
  - send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 9, concurrent: true}
  - send: {id: exercise, serial: 0x3010, text: Storm drill, period: 10s, broadcasts: 9, concurrent: true}
  - at: 25s
    cancel: {all: true, area: {cells: [harbour/1]}}
  - expect:
      cancel_response: {id: 0, serial: 0, amf: a, cells: {harbour/1: 0}}
      on_air: {cells: [harbour/2]}
