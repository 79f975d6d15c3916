# Made by pwsim decode --scenario. Time 0 is 2000-01-01 00:00:00.000 UTC.
# An expectation that fails shows where pwsim differs from the captured nodes.
# Assumed: a SIB came from the cell whose turn it was, since the capture names only its node.
name: capture
description: "A replay of capture.pcapng"
network:
  plmn: 001-01
  slices: [{sst: 1}]
  amfs:
    - a
    - b
  nodes:
    - name: harbour
      type: gnb
      id: 1
      id_bits: 24
      cells:
        - {id: 1, tac: 1}
        - {id: 2, tac: 1}
        - {id: 3, tac: 1}
    - name: town
      type: gnb
      id: 2
      id_bits: 24
      cells:
        - {id: 1, tac: 2}
        - {id: 2, tac: 2}
    - name: ridge
      type: ng-enb
      id: 3
      id_bits: 20
      cells:
        - {id: 1, tac: 3}
        - {id: 2, tac: 3}
cbcf: {reload: false} # the capture's own reloads are among the steps
until: 9.551s
steps:
  - at: 0s # frame 19
    send: {id: 4371, serial: 0x3000, text: "Flood warning. Move to high ground.", period: 2s, broadcasts: 30, area: {tacs: [1]}, via: [a]}
  - at: 0.4s # frame 24
    send: {id: 4371, serial: 0x3000, text: "Flood warning. Move to high ground.", period: 2s, broadcasts: 30, area: {tacs: [1]}, via: [b]}
  - at: 1s # frame 26
    send: {id: 4396, serial: 0x3010, text: "Bridge closed.", period: 2s, broadcasts: 2, concurrent: true, area: {cells: [harbour/1-2]}, via: [a]}
  - at: 2.4s # frame 37
    send: {id: 4352, serial: 0x3020, etws: earthquake+alert+popup, text: "地震です Earthquake. Take cover.", area: {tacs: [2]}, via: [a]}
  - at: 3.5s # frame 45
    send: {id: 4375, serial: 0x3030, text: "Storm on the ridge. Stay indoors.", area: {tacs: [3]}, via: [a]}
  - at: 5s # frame 54
    send: {id: 4371, serial: 0x3001, text: "Flood rising. Leave the harbour now.", period: 1s, broadcasts: 30, area: {tacs: [1]}, circles: [{lat: 53.53299, lon: 9.98598, radius_km: 2.203125}], via: [a]}
  - at: 6.5s # frame 62
    fail: [harbour/2]
  - at: 8.1s # frame 68
    restart: [harbour/2]
  - at: 8.1s
    expect:
      response:
        - {id: 4371, serial: 0x3001, amf: a, cells: [harbour]}
  - at: 8.1s # frame 70
    send: {id: 4371, serial: 0x3001, text: "Flood rising. Leave the harbour now.", period: 1s, broadcasts: 26, area: {cells: [harbour/2]}, circles: [{lat: 53.53299, lon: 9.98598, radius_km: 2.203125}], via: [a], nodes: [harbour]}
  - at: 9.55s # frame 76
    cancel: {id: 4371, serial: 0x3001, area: {tacs: [1]}, via: [a]}
  - at: 9.551s
    expect:
      response:
        - {id: 4371, serial: 0x3000, amf: a, cells: [harbour]}
        - {id: 4371, serial: 0x3000, amf: b, cells: [harbour]}
        - {id: 4396, serial: 0x3010, amf: a, cells: [harbour/1-2]}
        - {id: 4352, serial: 0x3020, amf: a, cells: [town]}
        - {id: 4375, serial: 0x3030, amf: a, cells: [ridge]}
        - {id: 4371, serial: 0x3001, amf: a, cells: [harbour/2]}
      cancel_response:
        - {id: 4371, serial: 0x3001, amf: a, cells: {harbour/1: 5, harbour/3: 5, harbour/2: 2}}
      broadcasts:
        - {id: 4371, serial: 0x3000, cells: {harbour: 3}}
        - {id: 4396, serial: 0x3010, cells: {harbour/1-2: 2, harbour/3: 0, ridge: 0, town: 0}}
        - {id: 4352, serial: 0x3020, cells: {town: 1}}
        - {id: 4375, serial: 0x3030, cells: {ridge: 1}}
        - {id: 4371, serial: 0x3001, cells: {harbour/1: 5, harbour/3: 5, harbour/2: 4}}
