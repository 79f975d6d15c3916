# A barred or sleeping cell misses the broadcasts that fall due. Cell 1 does not tell
# the AMFs, but its own count stays right. Cell 2 sends Failure and Restart Indications.
description: Barred and sleeping cells, with and without indications
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
settings: {status_reports: 3}
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 10}
  - at: 25s
    bar: {cells: harbour/1, silent: true}
  - sleep: harbour/2
  - at: 55s
    resume: harbour
  - at: 120s
    expect:
      audit:
        - {id: exercise, serial: 0x3000, cell: harbour/1, actual: 7, by_responses: 10, by_status: 7, by_indications: 10}
        - {id: exercise, serial: 0x3000, cell: harbour/2, actual: 7, by_responses: 10, by_status: 5, by_indications: 7}
