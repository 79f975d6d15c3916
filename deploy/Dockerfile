# From the repository's root: docker build -f deploy/Dockerfile -t pwsim .
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH
ARG VERSION=devel
RUN CGO_ENABLED=0 GOARCH=$TARGETARCH go build -trimpath -ldflags "-X main.version=$VERSION" -o /pwsim ./cmd/pwsim

FROM gcr.io/distroless/static-debian12:nonroot
COPY --from=build /pwsim /pwsim
COPY LICENSE /LICENSE
# By number, or Kubernetes cannot verify runAsNonRoot.
USER 65532:65532
ENTRYPOINT ["/pwsim"]
