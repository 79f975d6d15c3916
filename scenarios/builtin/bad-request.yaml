# This PDU is a Write-Replace Warning Request without its Repetition Period. The
# procedure has no failure message, so the node sends an Error Indication
# (TS 38.413 10.3.5) and starts nothing.
description: A raw PDU that lacks a mandatory IE
network:
  amfs: [a]
  nodes: [{name: harbour, id: 1, cells: 2}]
steps:
  - raw: {pdu: 0033001b 000004 002300021100 005f00023001 002f00020001 007d40020180}
  - at: 1s
    expect:
      errors: {amf: a, count: 1}
      response: {id: 4352, serial: 0x3001, amf: a, count: 0}
      broadcasts: {id: 4352, serial: 0x3001, cells: {harbour: 0}}
