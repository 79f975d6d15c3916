network:
  amfs: [a]
  nodes: [{name: h, id: 1, cells: 1}]
phones:
  - {name: p, cell: h/1, lat: 0, lon: 0}
steps:
  - {at: 0s, say: "A: ETWS test", send: {id: 4355, serial: 0x4000, etws: test, text: ETWS test}}
  - {at: 5s, say: "B: secondary first", send: {id: 4353, serial: 0x4010, text: Wave}}
  - {at: 7s, send: {id: 4353, serial: 0x4010, etws: tsunami}}
  - {at: 10s, say: "C: walk in during repeats", send: {id: 4370, serial: 0x4020, text: Flood, period: 10s, broadcasts: 3, concurrent: true, circles: [{lat: 35, lon: 139, radius_km: 20}]}}
  - {at: 15s, walk: {phone: p, lat: 35, lon: 139}}
  - {at: 40s, walk: {phone: p, lat: 0, lon: 0}}
  - {at: 41s, say: "D: repeated trigger", send: {id: 4370, serial: 0x4030, text: Fire, concurrent: true, circles: [{lat: 35, lon: 139, radius_km: 20}]}}
  - {at: 45s, send: {id: 4400, serial: 0x4000, concurrent: true, period: 10s, broadcasts: 3, recheck: [{id: 4370, serial: 0x4030}]}}
  - {at: 50s, walk: {phone: p, lat: 35, lon: 139}}
  - {at: 80s, walk: {phone: p, lat: 0, lon: 0}}
  - {at: 81s, say: "E: ETWS with circle", send: {id: tsunami, serial: 0x4040, etws: tsunami+alert+popup, text: High ground, circles: [{lat: 35.4, lon: 139.7, radius_km: 20}]}}
  - {at: 85s, say: "F: not for phones", send: {id: 4411, serial: 0x4050, text: device test, concurrent: true}}
  - {at: 87s, send: {id: 4380, serial: 0x4050, text: monthly, concurrent: true}}
  - {at: 89s, send: {id: 50, serial: 0x4050, text: channel 50, concurrent: true}}
  - at: 95s
    expect:
      phone:
        - {name: p, id: 4355, serial: 0x4000, result: test-primary, times: 0}
        - {name: p, id: 4355, serial: 0x4000, primary: true, result: test-primary}
        - {name: p, id: 4353, serial: 0x4010, result: shown, times: 1}
        - {name: p, id: 4353, serial: 0x4010, primary: true, result: late-primary}
        - {name: p, id: 4370, serial: 0x4020, result: shown, times: 1}
        - {name: p, id: 4370, serial: 0x4030, result: shown, times: 1}
        - {name: p, id: tsunami, serial: 0x4040, result: shown, times: 1}
        - {name: p, id: 4411, serial: 0x4050, result: ignored}
        - {name: p, id: 4380, serial: 0x4050, result: shown}
        - {name: p, id: 50, serial: 0x4050, result: ignored}
