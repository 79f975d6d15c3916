# A long text is cut into segments, one for each si-Periodicity (160 ms). A broadcast
# counts when its last segment is out, and a phone shows nothing before that.
description: A cancel in the middle of a segmented broadcast
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
settings: {segment_size: 20} # one page of text then takes five segments
phones:
  - {name: ana, cell: harbour/1}
  - {name: ken, cell: harbour/2}
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 9}
  - at: 400ms
    cancel: {id: exercise, serial: 0x3000, area: {cells: [harbour/1]}}
  - at: 1s
    expect:
      cancel_response: {id: exercise, serial: 0x3000, amf: a, cells: {harbour/1: 0}}
      broadcasts: {id: exercise, serial: 0x3000, cells: {harbour/1: 0, harbour/2: 1}}
      phone:
        - {name: ana, id: exercise, serial: 0x3000, result: incomplete}
        - {name: ken, id: exercise, serial: 0x3000, result: shown, text: Flood drill}
