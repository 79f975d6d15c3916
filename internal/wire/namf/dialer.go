package namf

import (
	"context"
	"errors"
	"net"
	"sync"
	"sync/atomic"
)

// dialer counts the signs that a peer may have restarted. Namf has no way to ask
// whether a subscription still exists, so the connections are all there is to go by.
type dialer struct {
	net.Dialer
	// lasting is set for HTTP/2, whose connection this end gives up only after a
	// GOAWAY or an unanswered ping.
	lasting bool
	// gathers is set for a connection that carries bursts of small requests.
	gathers bool
	open    atomic.Int64
	breaks  atomic.Uint64
}

func (d *dialer) dial(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := d.DialContext(ctx, network, address)
	if err != nil {
		d.breaks.Add(1)
		return nil, err
	}
	if d.open.Add(1); d.gathers {
		conn = gatherWrites(conn)
	}
	return &watchedConn{Conn: conn, dialer: d}, nil
}

type watchedConn struct {
	net.Conn
	dialer *dialer
	ended  sync.Once
}

func (c *watchedConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if err != nil && !errors.Is(err, net.ErrClosed) {
		c.end(true)
	}
	return n, err
}

func (c *watchedConn) Close() error {
	c.end(false)
	return c.Conn.Close()
}

func (c *watchedConn) end(byPeer bool) {
	c.ended.Do(func() {
		if last := c.dialer.open.Add(-1) == 0; byPeer || last && c.dialer.lasting {
			c.dialer.breaks.Add(1)
		}
	})
}
