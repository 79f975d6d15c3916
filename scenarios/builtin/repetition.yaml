# The first broadcast goes out at once, the others one period apart. The response
# means "scheduled", not "done" (TS 38.413 9.3.1.43).
description: A warning goes out N times, one period apart
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
steps:
  - at: 0s
    send: {id: exercise, serial: 0x3000, text: Flood drill, period: 10s, broadcasts: 3}
  - at: 15s
    expect:
      response: {id: exercise, serial: 0x3000, amf: a, cells: [harbour]}
      broadcasts: {id: exercise, serial: 0x3000, cells: {harbour: 2}}
      on_air: {id: exercise, serial: 0x3000, cells: [harbour]}
  - at: 60s
    expect:
      broadcasts: {id: exercise, serial: 0x3000, cells: {harbour: 3}}
      on_air: {cells: []}
