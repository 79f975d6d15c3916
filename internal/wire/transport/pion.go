package transport

import (
	"io"
	"net"
	"time"

	"github.com/pion/logging"
	"github.com/pion/sctp"
)

// pionPort is the only SCTP port that pion knows.
const pionPort = 5000

// startPion returns an association that is established from the INIT and the INIT ACK, and
// its stream 0.
func startPion(s *shim, theirs initFields) (*sctp.Association, *sctp.Stream, error) {
	mtu := uint32(1200) // fits any IPv6 path, since pion does not discover the MTU
	if s.route.remote.Addr().IsLoopback() {
		mtu = pionMTU
	}
	association, err := sctp.ClientWithOptions(
		sctp.WithNetConn(pionWire{s}),
		sctp.WithSNAP(s.ours.asInit(), theirs.asInit()),
		sctp.WithName("n2"),
		sctp.WithLoggerFactory(silentLoggers{}),
		sctp.WithEnableInterleaving(false),
		sctp.WithEnableZeroChecksum(true), // towards the shim only, which has checked
		sctp.WithMTU(mtu),
		sctp.WithMaxMessageSize(MaxMessage),
		sctp.WithMaxReceiveBufferSize(receiveWindow),
		sctp.WithRTOMax(float64(max(s.options.Heartbeat, time.Second).Milliseconds())),
	)
	if err != nil {
		return nil, nil, err
	}
	stream, err := association.OpenStream(0, sctp.PayloadProtocolIdentifier(s.ppid))
	return association, stream, err
}

// silentLoggers gives all associations one logger that writes nothing.
type silentLoggers struct{}

var silentLogger = logging.NewDefaultLeveledLoggerForScope("sctp", logging.LogLevelDisabled, io.Discard)

func (silentLoggers) NewLogger(string) logging.LeveledLogger { return silentLogger }

// pionWire is the shim as pion sees it.
type pionWire struct{ *shim }

func (w pionWire) Read(buffer []byte) (int, error) {
	for {
		ended := isClosed(w.done)
		w.mu.Lock()
		if !w.inbox.empty() {
			n := copy(buffer, w.inbox.pop())
			w.mu.Unlock()
			return n, nil
		}
		w.mu.Unlock()
		if ended {
			return 0, io.EOF
		}
		select {
		case <-w.arrived:
		case <-w.done:
		}
	}
}

// Write readdresses the packet in place: pion marshals a new one each time.
func (w pionWire) Write(octets []byte) (int, error) {
	p := packet(octets)
	switch c := p.first(); c.kind() {
	case chunkHeartbeat:
		return len(p), nil // pion's is empty, and Linux answers that with ABORT
	case chunkAbort:
		w.setReason(errViolation)
	case chunkSack:
		w.mu.Lock()
		w.rewriter.advertise(c)
		w.mu.Unlock()
	}
	if !isClosed(w.done) {
		w.send(p)
	}
	return len(p), nil
}

// Close is called by pion when a shutdown is complete.
func (w pionWire) Close() error {
	w.end(errPeerClosed)
	return nil
}

// Pion needs these only on paths that the shim does not take.

func (pionWire) LocalAddr() net.Addr              { return nil }
func (pionWire) RemoteAddr() net.Addr             { return nil }
func (pionWire) SetDeadline(time.Time) error      { return nil }
func (pionWire) SetReadDeadline(time.Time) error  { return nil }
func (pionWire) SetWriteDeadline(time.Time) error { return nil }
