version: "2"
run:
  build-tags: [interop, soak]
linters:
  default: standard
  enable: [bodyclose, copyloopvar, depguard, durationcheck, errorlint, misspell, nolintlint, revive, unconvert, unparam, usestdlibvars]
  settings:
    # Folders are layers, and a package imports only from its own or a lower one
    # (docs/architecture.md). Tests may import from any.
    depguard:
      rules:
        below-scenarios:
          files: ["${base-path}/internal/tester/**", "${base-path}/internal/network/**", "${base-path}/internal/output/**", "${base-path}/metrics/**", "${base-path}/internal/peer/**", "${base-path}/ran/**", "${base-path}/internal/wire/**", "${base-path}/internal/warning/**", "${base-path}/cells/**", "${base-path}/dedupe/**", "${base-path}/scheduler/**", "${base-path}/internal/base/**", "!$test"]
          deny:
            - {pkg: github.com/pwsim/pwsim/scenarios, desc: it is in a higher layer}
        below-tester:
          files: ["${base-path}/internal/network/**", "${base-path}/internal/output/**", "${base-path}/metrics/**", "${base-path}/internal/peer/**", "${base-path}/ran/**", "${base-path}/internal/wire/**", "${base-path}/internal/warning/**", "${base-path}/cells/**", "${base-path}/dedupe/**", "${base-path}/scheduler/**", "${base-path}/internal/base/**", "!$test"]
          deny:
            - {pkg: github.com/pwsim/pwsim/internal/tester, desc: it is in a higher layer}
        below-network:
          files: ["${base-path}/internal/output/**", "${base-path}/metrics/**", "${base-path}/internal/peer/**", "${base-path}/ran/**", "${base-path}/internal/wire/**", "${base-path}/internal/warning/**", "${base-path}/cells/**", "${base-path}/dedupe/**", "${base-path}/scheduler/**", "${base-path}/internal/base/**", "!$test"]
          deny:
            - {pkg: github.com/pwsim/pwsim/internal/network, desc: it is in a higher layer}
        below-output:
          files: ["${base-path}/internal/peer/**", "${base-path}/ran/**", "${base-path}/internal/wire/**", "${base-path}/internal/warning/**", "${base-path}/cells/**", "${base-path}/dedupe/**", "${base-path}/scheduler/**", "${base-path}/internal/base/**", "!$test"]
          deny:
            - {pkg: github.com/pwsim/pwsim/internal/output, desc: it is in a higher layer}
            - {pkg: github.com/pwsim/pwsim/metrics, desc: it is in a higher layer}
        below-peer:
          files: ["${base-path}/internal/wire/**", "${base-path}/internal/warning/**", "${base-path}/cells/**", "${base-path}/dedupe/**", "${base-path}/scheduler/**", "${base-path}/internal/base/**", "!$test"]
          deny:
            - {pkg: github.com/pwsim/pwsim/internal/peer, desc: it is in a higher layer}
            - {pkg: github.com/pwsim/pwsim/ran, desc: it is in a higher layer}
        below-wire:
          files: ["${base-path}/internal/warning/**", "${base-path}/cells/**", "${base-path}/dedupe/**", "${base-path}/scheduler/**", "${base-path}/internal/base/**", "!$test"]
          deny:
            - {pkg: github.com/pwsim/pwsim/internal/wire, desc: it is in a higher layer}
        below-warning:
          files: ["${base-path}/cells/**", "${base-path}/dedupe/**", "${base-path}/scheduler/**", "${base-path}/internal/base/**", "!$test"]
          deny:
            - {pkg: github.com/pwsim/pwsim/internal/warning, desc: it is in a higher layer}
        below-public-cores:
          files: ["${base-path}/internal/base/**", "!$test"]
          deny:
            - {pkg: github.com/pwsim/pwsim/cells, desc: it is in a higher layer}
            - {pkg: github.com/pwsim/pwsim/dedupe, desc: it is in a higher layer}
            - {pkg: github.com/pwsim/pwsim/scheduler, desc: it is in a higher layer}
        peer:
          files: ["${base-path}/internal/peer/**", "!$test"]
          deny:
            - {pkg: github.com/pwsim/pwsim/ran, desc: peers and nodes meet only on the wire}
        ran:
          files: ["${base-path}/ran/**", "!$test"]
          deny:
            - {pkg: github.com/pwsim/pwsim/internal/peer, desc: peers and nodes meet only on the wire}
        ngap-library:
          files: ["$all", "!${base-path}/internal/wire/ngap/**"]
          deny:
            - {pkg: github.com/free5gc/ngap, desc: only wire/ngap uses it}
    errcheck:
      # Terminal and HTTP output is checked where it is flushed, or has no one to tell.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
