package amf

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

// selfSigned makes a certificate for loopback that is its own CA.
func selfSigned(t *testing.T) namf.TLSFiles {
	private := testenv.Must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	write := func(kind string, der []byte) string {
		path := filepath.Join(t.TempDir(), "file.pem")
		check(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
		return path
	}
	cert := write("CERTIFICATE", testenv.Must(x509.CreateCertificate(rand.Reader, template, template, &private.PublicKey, private)))
	return namf.TLSFiles{CA: cert, Cert: cert, Key: write("EC PRIVATE KEY", testenv.Must(x509.MarshalECPrivateKey(private)))}
}

func TestMutualTLS(t *testing.T) {
	files, stranger := selfSigned(t), selfSigned(t)
	s := start(t, Options{TLS: files})
	for name, c := range map[string]struct {
		opts namf.ClientOptions
		want finding.Kind
	}{
		"HTTP/2":          {namf.ClientOptions{TLS: files}, 0},
		"HTTP/1.1":        {namf.ClientOptions{TLS: files, HTTP1: true}, 0},
		"no certificate":  {namf.ClientOptions{TLS: namf.TLSFiles{CA: files.CA}}, finding.Unreachable},
		"strange client":  {namf.ClientOptions{TLS: namf.TLSFiles{CA: files.CA, Cert: stranger.Cert, Key: stranger.Key}}, finding.Unreachable},
		"untrusted chain": {namf.ClientOptions{TLS: namf.TLSFiles{CA: stranger.CA, Cert: files.Cert, Key: files.Key}}, finding.Unreachable},
	} {
		if _, err := testenv.Must(namf.NewClient(s.URL(), c.opts)).Transfer(t.Context(), flood); finding.KindOf(err) != c.want {
			t.Errorf("%s: %v", name, err)
		}
	}
	equal(t, s.Stats().Transfers, 2)
}
