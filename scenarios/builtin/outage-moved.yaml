# A cell is moved to another emergency area while it broadcasts. A cancel for the old
# area then misses it. The cell keeps broadcasting, so the CBCF's estimates are too low.
description: A cancel misses a cell that moved to another emergency area
network:
  amfs: [a]
  nodes:
    - name: harbour
      id: 1
      cells:
        - {id: 1, tac: 1, emergency_areas: [100]}
        - {id: 2, tac: 1, emergency_areas: [100, 200]}
        - {id: 3, tac: 2, emergency_areas: [200]}
settings: {status_reports: 3}
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 10, area: {emergency_areas: [100]}}
  - at: 15s
    move: {cells: harbour/1, emergency_areas: [300], silent: true}
  - at: 25s
    cancel: {id: exercise, serial: 0x3000, area: {emergency_areas: [100]}}
  - at: 120s
    expect:
      cancel_response: {id: exercise, serial: 0x3000, amf: a, cells: {harbour/2: 3}}
      audit:
        - {id: exercise, serial: 0x3000, cell: harbour/1, actual: 10, by_responses: 3, by_status: 10, by_indications: 3}
        - {id: exercise, serial: 0x3000, cell: harbour/2, actual: 3, by_responses: 3, by_status: 3, by_indications: 3}
