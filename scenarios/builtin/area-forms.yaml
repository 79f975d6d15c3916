# An area lists cells, tracking areas or emergency areas, and the response uses the
# same form. A cell in two of the areas is listed twice and broadcasts once.
description: The three ways to name a warning area
network:
  amfs: [a]
  nodes:
    - name: harbour
      id: 1
      cells:
        - {id: 1, tac: 1, emergency_areas: [100]}
        - {id: 2, tac: 1, emergency_areas: [100, 200]}
        - {id: 3, tac: 2, emergency_areas: [200]}
steps:
  - send: {id: exercise, serial: 0x3000, text: By cell, concurrent: true, area: {cells: [harbour/3]}}
  - send: {id: exercise, serial: 0x3010, text: By TAC, concurrent: true, area: {tacs: [1]}}
  - send: {id: exercise, serial: 0x3020, text: By emergency area, concurrent: true, area: {emergency_areas: [100, 200]}}
  - at: 1s
    expect:
      response:
        - {id: exercise, serial: 0x3000, amf: a, form: cells, cells: [harbour/3]}
        - {id: exercise, serial: 0x3010, amf: a, tacs: {1: [harbour/1-2]}}
        - {id: exercise, serial: 0x3020, amf: a, emergency_areas: {100: [harbour/1-2], 200: [harbour/2-3]}}
      broadcasts: {id: exercise, serial: 0x3020, cells: {harbour: 1}}
