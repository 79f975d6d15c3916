# make image builds the files with the host's Go and gives them as the context, so
# nothing is pulled. Without Go: docker build -f deploy/Dockerfile -t pwsim .
ARG FILES=compiled

FROM --platform=$BUILDPLATFORM golang:1.26 AS compiled
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH
ARG VERSION=devel
RUN GOARCH=$TARGETARCH tools/dist image /files

FROM scratch AS given
COPY . /files

FROM $FILES AS files

FROM scratch
COPY --from=files /files/pwsim /files/LICENSE /files/THIRD-PARTY-LICENSES /
COPY --from=files /files/ca-certificates.crt /etc/ssl/certs/
# By number, or Kubernetes cannot verify runAsNonRoot.
USER 65532:65532
ENTRYPOINT ["/pwsim"]
