# What `pwsim demo` plays. No step or expectation is close to a broadcast, so the
# counts are the same in real time.
description: A tour of duplicates, concurrency, ETWS, a replace, a reload and a cancel
network:
  amfs: [a, b]
  nodes:
    - name: harbour
      id: 1
      cells:
        - {id: 1, tac: 1, lat: 53.5412, lon: 9.9845}
        - {id: 2, tac: 1, lat: 53.5330, lon: 10.0110}
        - {id: 3, tac: 1, lat: 53.5270, lon: 9.9620}
    - name: town
      id: 2
      cells:
        - {id: 1, tac: 2, lat: 53.5660, lon: 10.0210}
        - {id: 2, tac: 2, lat: 53.5750, lon: 9.9860}
    - name: ridge
      type: ng-enb
      id: 3
      cells:
        - {id: 1, tac: 3, lat: 53.5601, lon: 9.9102}
        - {id: 2, tac: 3, lat: 53.5720, lon: 9.9330}
phones:
  - {name: ana, cell: harbour/1}
  - {name: ken, cell: town/1}
  - {name: eva, cell: ridge/1}
steps:
  - say: >
      Three radio nodes (harbour, town and ridge) have seven cells between them; harbour/1-3 means
      cells 1 to 3 of harbour. A warning goes from the alert centre (CBCF) through the core network's
      AMFs to the nodes, whose cells broadcast it to all phones in a message called a SIB. A warning's
      name, such as 4371/0x3000, is its kind and its serial number.
  - amf: {name: b, delay: 400ms}

  - at: 0s
    say: 1. To be safe, the centre sends a flood warning through both AMFs. It must go out only once.
    send: {id: extreme, serial: 0x3000, text: Flood warning. Move to high ground., period: 2s, broadcasts: 30, area: {tacs: [1]}}

  - at: 1s
    say: 2. A second warning is marked concurrent, so it joins the first instead of replacing it.
    send: {id: public-safety, serial: 0x3010, text: Bridge closed., period: 2s, broadcasts: 2, concurrent: true, area: {cells: harbour/1-2}, via: a}

  - at: 2.4s
    say: 3. An earthquake (ETWS). A tiny primary notification sounds the alarm first; the text follows.
    send: {id: earthquake, serial: 0x3020, etws: earthquake+alert+popup, text: 地震です Earthquake. Take cover., area: {tacs: [2]}, via: a}

  - at: 3.5s
    say: 4. Ridge is an ng-eNB, a 4G radio on the 5G core. It sends the same kind of alert (CMAS) in 4G's SIB.
    send: {id: severe, serial: 0x3030, text: Storm on the ridge. Stay indoors., area: {tacs: [3]}, via: a}

  - at: 5s
    say: 5. The flood warning is updated. The update is not concurrent, so it replaces the old one.
    send:
      id: extreme
      serial: 0x3001
      text: Flood rising. Leave the harbour now.
      period: 1s
      broadcasts: 30
      area: {tacs: [1]}
      circles: [{lat: 53.533, lon: 9.986, radius_km: 2.2}]
      via: a

  - at: 6.5s
    say: 6. A cell fails and loses its warnings. When it restarts, the centre sends them again.
    fail: harbour/2
  - at: 8.1s
    restart: harbour/2

  - at: 9.55s
    say: 7. The danger is over, and the centre cancels. Each cell answers how often it broadcast.
    cancel: {id: extreme, serial: 0x3001, area: {tacs: [1]}, via: a}

  - at: 10s
    expect:
      broadcasts:
        - {id: extreme, serial: 0x3000, cells: {harbour: 3, town: 0, ridge: 0}}
        - {id: public-safety, serial: 0x3010, cells: {harbour/1-2: 2, harbour/3: 0}}
        - {id: earthquake, serial: 0x3020, cells: {town: 1}}
        - {id: severe, serial: 0x3030, cells: {ridge: 1}}
        - {id: extreme, serial: 0x3001, cells: {harbour/1: 5, harbour/2: 4, harbour/3: 5}}
      duplicates: {id: extreme, serial: 0x3000, amf: b, cells: {harbour: 1}}
      on_air: {cells: []}
      phone: {name: ana, id: extreme, serial: 0x3000, times: 1}
