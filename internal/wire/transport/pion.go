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

func pathMTU(r route) int {
	if r.remote.Addr().IsLoopback() {
		return pionMTU
	}
	return 1200 // fits any IPv6 path, since pion does not discover the MTU
}

// startPion returns an association that is established from the INIT and the INIT ACK, and
// its stream 0.
func startPion(s *shim, theirs initFields) (*sctp.Association, *sctp.Stream, error) {
	association, err := sctp.ClientWithOptions(
		sctp.WithNetConn(pionWire{s}),
		sctp.WithSNAP(s.ours.asInit(), theirs.asInit()),
		sctp.WithName("n2"),
		sctp.WithLoggerFactory(silentLoggers{}),
		sctp.WithEnableInterleaving(false),
		sctp.WithEnableZeroChecksum(true), // towards the shim only, which has checked
		sctp.WithMTU(uint32(pathMTU(s.route))),
		sctp.WithMaxMessageSize(MaxMessage),
		sctp.WithMaxReceiveBufferSize(receiveWindow),
		sctp.WithRTOMax(float64(max(s.options.Heartbeat, time.Second).Milliseconds())),
		// Pion would send a lone message again after 200 ms, and so add to the load of a
		// busy peer. This leaves it to the retransmission timer, as in RFC 9260 and Linux.
		sctp.WithRACKOptions(sctp.WithRackWCDelAck(time.Hour)),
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
	w.mu.Lock()
	defer w.mu.Unlock()
	for w.inbox.empty() {
		if isClosed(w.done) {
			return 0, io.EOF
		}
		w.arrived.Wait()
	}
	return copy(buffer, w.inbox.pop()), nil
}

// Write keeps the packet and readdresses it in place: pion marshals a new one each time.
func (w pionWire) Write(octets []byte) (int, error) {
	p := packet(octets)
	c := p.first()
	switch c.kind() {
	case chunkHeartbeat:
		return len(p), nil // pion's is empty, and Linux answers that with ABORT
	case chunkAbort:
		w.setReason(errViolation)
	}
	w.mu.Lock()
	if c.kind() == chunkSack {
		w.rewriter.advertise(c)
		w.wakeReader()
	}
	first, second := w.bundler.pass(p)
	w.mu.Unlock()
	if first == nil && second == nil {
		w.endpoint.sacks.add(w.shim)
	}
	w.sendForPion(first)
	w.sendForPion(second)
	return len(p), nil
}

func (s *shim) sendForPion(p packet) {
	if p != nil && !isClosed(s.done) {
		s.send(p)
	}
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
