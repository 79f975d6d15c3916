# Each kind of node, in tracking areas 1 to 4. The tests put in the cores' real addresses.
amfs: [{name: a, address: "sctp+udp://127.0.0.1:1"}]
mmes: [{name: m, address: "sctp+udp://127.0.0.1:2"}]
nodes:
  - name: gnb
    id: 1
    cells:
      - {id: 1, tac: 1, lat: 53.5, lon: 10.0}
      - {id: 2, tac: 2, lat: 53.5, lon: 10.1}
      - {id: 3, tac: 2, lat: 53.5, lon: 10.2}
      - {id: 4, tac: 3, lat: 53.5, lon: 10.3}
      - {id: 5, tac: 4, lat: 53.5, lon: 10.4}
  - {name: ng-enb, type: ng-enb, id: 2, cells: [{id: 1, tac: 1}, {id: 2, tac: 2}, {id: 3, tac: 3}]}
  - {name: enb, type: enb, id: 3, cells: [{id: 1, tac: 1}, {id: 2, tac: 2}, {id: 3, tac: 3}]}
