GO ?= go
export CGO_ENABLED ?= 0

.PHONY: build test race interop lint api fuzz bench soak dist image

build:
	$(GO) build -o bin/pwsim ./cmd/pwsim

# Needs only Go.
test:
	$(GO) test ./...

race:
	CGO_ENABLED=1 $(GO) test -race ./...

# Needs root and the Debian packages that .ci/run installs. A missing tool fails.
interop:
	$(GO) test -tags interop -run Interop -count 1 -timeout 12m ./...

lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt: $$unformatted"; exit 1; }
	$(GO) vet -tags interop,soak ./...
	$(GO) build ./...
	golangci-lint run

# Needs apidiff and the git history.
api:
	tools/apidiff
	$(GO) test -run TestPublicAPI ./internal/systest/release

FUZZTIME ?= 1m
fuzz:
	tools/fuzz $(FUZZTIME)

# One process for each benchmark, so that none inherits another's heap.
BENCH = bin/bench.test -test.run '^$$' -test.benchtime 1x -binary bin/pwsim -release bin/pwsim-v1
BENCHMARKS = LoadCPU LoadNational RoundTrips Scraping LoadEmbedded Lateness Scheduler Request Plan TenTimes
bench: build bin/pwsim-v1
	$(GO) test -c -o bin/bench.test ./internal/systest/bench
	for name in $(BENCHMARKS); do $(BENCH) -test.bench $$name || exit 1; done
	for name in RoundTrips Resident; do tools/with-sctp $(BENCH) -test.bench $$name -address sctp://127.0.0.1:0 || exit 1; done

# A release that tools/releases names. Needs the git history.
bin/pwsim-%: tools/releases
	mkdir -p $@.src
	git archive $$(sed -n 's/^$* //p' $<) | tar -x -C $@.src
	$(GO) build -C $@.src -buildvcs=false -o $(abspath $@) ./cmd/pwsim
	rm -r $@.src

# Needs root, iproute2 and nftables. Each disturbance gets its round, however short SOAKTIME is.
SOAKTIME ?= 10m
soak:
	$(GO) test -tags soak -run Soak -count 1 -timeout 0 -v ./internal/systest/soak -length $(SOAKTIME)
	$(GO) test -tags soak -run Soak -count 1 -v ./internal/peer/cbcf

dist:
	tools/dist

# BUILDER may also be podman or buildah.
BUILDER ?= docker
IMAGE ?= localhost/pwsim
IMAGE_CONTEXT ?= bin/image
image:
	tools/dist image $(IMAGE_CONTEXT)
	$(BUILDER) build --platform linux/$$($(GO) env GOARCH) --build-arg FILES=given -f deploy/Dockerfile -t $(IMAGE) $(IMAGE_CONTEXT)
