GO ?= go
export CGO_ENABLED ?= 0

.PHONY: build test race interop lint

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
	for os in linux darwin windows; do GOOS=$$os $(GO) build ./... || exit 1; done
	golangci-lint run
