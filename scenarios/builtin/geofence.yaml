# Coordinates play no part in picking cells: the phone applies them. A phone hides the
# warning only if it knows that it is outside the area. A geo-fencing trigger makes it
# check its position again.
description: Phones check their position against circles and polygons
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
phones:
  - {name: ana, cell: harbour/1, lat: 53.54, lon: 9.98}
  - {name: eva, cell: harbour/1, lat: 53.61, lon: 10.11}
  - {name: ken, cell: harbour/1, lat: 53.50, lon: 9.80}
  - {name: lost, cell: harbour/1}
steps:
  - send:
      id: exercise
      serial: 0x3000
      text: Flood drill
      circles: [{lat: 53.54, lon: 9.98, radius_km: 2}]
      polygons: [[{lat: 53.6, lon: 10.1}, {lat: 53.7, lon: 10.1}, {lat: 53.6, lon: 10.2}]]
  - at: 1s
    expect:
      phone:
        - {name: ana, id: exercise, serial: 0x3000, result: shown}
        - {name: eva, id: exercise, serial: 0x3000, result: shown}
        - {name: ken, id: exercise, serial: 0x3000, result: outside-area}
        - {name: lost, id: exercise, serial: 0x3000, result: shown}
  - at: 2s
    walk: {phone: ken, lat: 53.541, lon: 9.98}
  - send: {id: geofencing-trigger, serial: 1, recheck: [{id: exercise, serial: 0x3000}]}
  - at: 3s
    expect:
      phone: {name: ken, id: exercise, serial: 0x3000, result: shown}
