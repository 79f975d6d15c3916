# An operator switches warnings off in one cell and removes another, and the node
# sends no indication. Removing the last cell of a TAC causes a RAN Configuration
# Update, which the AMF does not pass on to the CBCF.
description: An operator switches warnings off in one cell and removes another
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
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 10}
  - at: 25s
    disable: {cells: harbour/1, silent: true}
  - at: 45s
    remove: {cells: harbour/3, silent: true}
  - at: 120s
    expect:
      status: {cells: {harbour/1: disabled, harbour/2: ready, harbour/3: removed}}
      audit:
        - {id: exercise, serial: 0x3000, cell: harbour/1, actual: 3, by_responses: 10, by_status: 1, by_indications: 10}
        - {id: exercise, serial: 0x3000, cell: harbour/3, actual: 5, by_responses: 10, by_status: 5, by_indications: 10}
