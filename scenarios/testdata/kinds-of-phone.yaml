network: {amfs: [a], nodes: [{name: h, id: 1, cells: 1}]}
phones:
  - {name: plain, cell: h/1}
  - {name: lab, cell: h/1, test_phone: true}
  - {name: picky, cell: h/1, search_list: [4411]}
  - {name: muted, cell: h/1, ignore_warnings: true}
steps:
  - {at: 0s, send: {id: 4355, serial: 1, etws: test, text: ETWS test}}
  - {at: 5s, send: {id: 4353, serial: 2, text: Wave}}
  - {at: 7s, send: {id: 4353, serial: 2, etws: tsunami}}
  - {at: 10s, send: {id: 4411, serial: 3, text: Device test, concurrent: true}}
  - at: 15s
    expect:
      phone:
        - {name: plain, id: 4355, serial: 1, result: test-primary}
        - {name: lab, id: 4355, serial: 1, result: shown}
        - {name: plain, id: 4353, serial: 2, result: shown}
        - {name: plain, id: 4353, serial: 2, primary: true, result: late-primary}
        - {name: muted, id: 4353, serial: 2, result: ignored}
        - {name: picky, id: 4353, serial: 2, result: ignored}
        - {name: plain, id: 4411, serial: 3, result: ignored}
        - {name: picky, id: 4411, serial: 3, result: shown}
