package transport

import (
	"bytes"
	"cmp"
	"context"
	"net/netip"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

var (
	memListeners sync.Map      // by name
	memSerial    atomic.Uint64 // numbers unnamed listeners and dialling ends
)

type memListener struct {
	*backlog
	sendTimeout time.Duration
}

func listenMem(a Address, o Options) (Listener, error) {
	for {
		named := a
		if a.Host == "" {
			named.Host = "listener-" + strconv.FormatUint(memSerial.Add(1), 10)
		}
		l := &memListener{newBacklog(named), o.SendTimeout}
		if _, taken := memListeners.LoadOrStore(named.Host, l); !taken {
			return l, nil
		}
		if a.Host != "" {
			return nil, errInUse
		}
	}
}

func (l *memListener) Close() error {
	l.shut(func() { memListeners.Delete(l.addr.Host) })
	return nil
}

func dialMem(ctx context.Context, source netip.Addr, a Address, o Options) (Conn, error) {
	found, _ := memListeners.Load(a.Host)
	l, ok := found.(*memListener)
	if !ok {
		return nil, ErrRefused
	}
	pair := new(struct {
		mu             sync.Mutex
		client, server memConn
	})
	client, server := &pair.client, &pair.server
	client.init(&pair.mu, server, a.Host, o.SendTimeout)
	server.init(&pair.mu, client, "dialer-"+strconv.FormatUint(memSerial.Add(1), 10), l.sendTimeout)
	loopback := dialable(netip.IPv4Unspecified())
	client.ip, client.ppid = cmp.Or(source, loopback), a.Protocol.PPID
	server.ip, server.ppid = loopback, l.addr.Protocol.PPID
	select {
	case l.waiting <- server:
		l.sweep()
		return client, nil
	case <-l.closed:
		return nil, ErrRefused
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// memConn is one end of a link in memory. Both ends share one lock, and neither
// has a goroutine or, unless a Send is blocked, a timer.
type memConn struct {
	changed     sync.Cond // the inbox, or either end's err
	peer        *memConn
	remote      string
	ip          netip.Addr // this end's
	ppid        uint32     // of what this end sends
	sendTimeout time.Duration
	inbox       queue
	err         error
	wake        func() // of a parked reader
}

func (c *memConn) init(mu *sync.Mutex, peer *memConn, remote string, sendTimeout time.Duration) {
	c.changed.L, c.peer, c.remote, c.sendTimeout = mu, peer, remote, sendTimeout
}

func (c *memConn) RemoteAddr() string { return "mem://" + c.remote }

func (c *memConn) RemoteIPs() []netip.Addr { return []netip.Addr{c.peer.ip} }

func (c *memConn) ReceivePPID() ([]byte, uint32, error) {
	message, err := c.Receive()
	return message, c.peer.ppid, err
}

func (c *memConn) Receive() ([]byte, error) {
	c.changed.L.Lock()
	defer c.changed.L.Unlock()
	for c.inbox.empty() {
		if c.err != nil {
			return nil, c.err
		}
		c.changed.Wait()
	}
	c.changed.Broadcast()
	return c.inbox.pop(), nil
}

func (c *memConn) park(wake func()) bool {
	c.changed.L.Lock()
	defer c.changed.L.Unlock()
	idle := c.inbox.empty() && c.err == nil
	if idle {
		c.wake = wake
	}
	return idle
}

// notify tells whoever waits on this end that it has a message or an error.
func (c *memConn) notify() {
	c.changed.Broadcast()
	if c.wake != nil {
		c.wake()
		c.wake = nil
	}
}

func (c *memConn) Send(message []byte) error {
	if err := checkSize(message); err != nil {
		return err
	}
	message = bytes.Clone(message)
	c.changed.L.Lock()
	defer c.changed.L.Unlock()
	if c.blocked() {
		defer time.AfterFunc(c.sendTimeout, func() { c.end(errSendTimeout, ErrAborted) }).Stop()
		for c.blocked() {
			c.peer.changed.Wait()
		}
	}
	if c.err != nil {
		return c.err
	}
	c.peer.inbox.push(message)
	c.peer.notify()
	return nil
}

func (c *memConn) blocked() bool { return c.err == nil && c.peer.inbox.size >= sendBuffer }

func (c *memConn) Close() error {
	c.end(errClosed, errPeerClosed)
	return nil
}

func (c *memConn) Abort() { c.end(errClosed, ErrAborted) }

// end gives each end its reason. The peer may still read what it was sent.
func (c *memConn) end(ours, theirs error) {
	c.changed.L.Lock()
	defer c.changed.L.Unlock()
	c.inbox = queue{}
	if c.err == nil {
		c.err, c.peer.err = ours, theirs
	}
	c.notify()
	c.peer.notify()
}
