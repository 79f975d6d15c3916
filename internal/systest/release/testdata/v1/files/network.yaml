plmn: 262-01
slices: [{sst: 1}]
amfs:
  - {name: core, address: "sctp+udp://127.0.0.1:9900"}
nodes:
  - name: Hafen Süd
    type: gnb
    id: 7
    id_bits: 28
    cells:
      - {id: 1, tac: 11, emergency_areas: [100, 200], lat: 53.5412, lon: 9.9845}
      - {id: 2, tac: 12}
  - name: Ridge
    type: ng-enb
    id: 9
    id_bits: 21
    plmn: 001-001
    cells:
      - {id: 3, tac: 13, emergency_areas: [300], lat: -33.5601, lon: -70.8102}
