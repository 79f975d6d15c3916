# make image builds this. It first puts the files below into a folder, which is
# the context, so nothing is pulled.
FROM scratch
COPY pwsim LICENSE THIRD-PARTY-LICENSES /
COPY ca-certificates.crt /etc/ssl/certs/
# By number, or Kubernetes cannot verify runAsNonRoot.
USER 65532:65532
ENTRYPOINT ["/pwsim"]
