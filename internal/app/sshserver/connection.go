package sshserver

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/charmbracelet/ssh"
	gossh "golang.org/x/crypto/ssh"
)

type connectionKey struct{}

// connection is one client. It carries one session, and whatever ends that ends it too.
type connection struct {
	net.Conn
	ctx context.Context
	end context.CancelCauseFunc
	// timer is the handshake's limit, and then the idle limit.
	timer     *time.Timer
	idle      time.Duration
	started   atomic.Bool // the explorer has
	spoke     atomic.Bool // the client has sent something
	opened    atomic.Bool // a session has been
	following atomic.Bool // a presenter, so that no key is to be expected
	windows   chan ssh.Window
	closing   func() error
}

var errLeft = errors.New("the visitor left")

func newConnection(s *Server, raw net.Conn) *connection {
	c := &connection{Conn: raw, idle: s.config.Limits.Idle, windows: make(chan ssh.Window, 1)}
	c.ctx, c.end = context.WithCancelCause(s.ctx)
	limits := s.config.Limits
	c.timer = time.AfterFunc(limits.Handshake, func() {
		if c.following.Load() { // the end of that sets the timer again
			return
		}
		if c.started.Load() {
			c.end(fmt.Errorf("no key was pressed for %s, the server's idle limit", limits.Idle))
			return
		}
		late := fmt.Errorf("logging in took over %s, the server's limit", limits.Handshake)
		s.config.Log.Warn("dropped", "from", raw.RemoteAddr(), "reason", late)
		if !c.spoke.Load() { // later, plain text would only corrupt the protocol
			_ = raw.SetWriteDeadline(time.Now().Add(grace))
			fmt.Fprintf(raw, "mdmp: %s.\r\n", late)
		}
		c.end(late)
	})
	c.closing = sync.OnceValue(func() error {
		c.end(errLeft)
		c.timer.Stop()
		defer s.release()
		return raw.Close()
	})
	// Closing the socket frees whatever is blocked on a client that has stopped reading.
	context.AfterFunc(c.ctx, func() {
		if c.opened.Load() {
			time.AfterFunc(grace, func() { _ = raw.Close() })
		} else {
			_ = raw.Close()
		}
	})
	return c
}

func connectionOf(ctx ssh.Context) *connection { return ctx.Value(connectionKey{}).(*connection) }

func (c *connection) resetIdle() { c.timer.Reset(c.idle) }

// setFollowing starts the idle time anew as a follower goes on alone, which the presenter can bring about.
func (c *connection) setFollowing(following bool) {
	if !following && c.following.Load() {
		c.resetIdle()
	}
	c.following.Store(following)
}

func (c *connection) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if n > 0 {
		c.spoke.Store(true)
	}
	return n, err
}

func (c *connection) Close() error { return c.closing() }

func openSession(server *ssh.Server, conn *gossh.ServerConn, channel gossh.NewChannel, ctx ssh.Context) {
	c := connectionOf(ctx)
	if c.opened.Swap(true) {
		_ = channel.Reject(gossh.ResourceShortage, "mdmp gives one explorer to a connection")
		return
	}
	ssh.DefaultSessionHandler(server, conn, guardedChannel{channel, c}, ctx)
}

// guardedChannel passes on only the requests that an explorer needs. It takes window
// changes itself, since the library blocks for good on one that nobody reads.
type guardedChannel struct {
	gossh.NewChannel
	connection *connection
}

func (g guardedChannel) Accept() (gossh.Channel, <-chan *gossh.Request, error) {
	channel, requests, err := g.NewChannel.Accept()
	if err != nil {
		return nil, nil, err
	}
	passed := make(chan *gossh.Request)
	go func() {
		const mostRequests, mostBytes = 64, 1024
		defer close(passed)
		defer g.connection.end(errLeft) // the session has closed, even if the connection stays
		count := 0
		for request := range requests {
			var window struct{ Cols, Rows, WidthPx, HeightPx uint32 }
			switch kind := request.Type; {
			case kind == "window-change" && gossh.Unmarshal(request.Payload, &window) == nil:
				select {
				case <-g.connection.windows: // only the newest matters
				default:
				}
				g.connection.windows <- ssh.Window{Width: int(window.Cols), Height: int(window.Rows)}
				_ = request.Reply(true, nil)
			case kind == "shell" || kind == "exec" || kind == "pty-req",
				kind == "env" && count < mostRequests && len(request.Payload) <= mostBytes:
				count++
				passed <- request
			default:
				_ = request.Reply(false, nil)
			}
		}
	}()
	return channel, passed, nil
}
