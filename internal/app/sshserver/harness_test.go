package sshserver

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	gossh "golang.org/x/crypto/ssh"

	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func ok(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(termtest.Patience); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// buffer is written by one goroutine while another reads it.
type buffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *buffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

// class is a real server on loopback.
type class struct {
	*Server
	t        testing.TB
	address  string
	log      buffer
	shutdown func() error
}

// newClass makes a server on a scenario that runs in a moment.
func newClass(t testing.TB, edits ...func(*Config)) *class {
	t.Helper()
	c := &class{t: t}
	config := Config{
		HostKey:  must(LoadHostKey(filepath.Join(t.TempDir(), "key"))),
		Limits:   DefaultLimits,
		Explorer: ui.Config{Scenario: must(model.Parse("name = 'small'\nrows = 4\ncols = 4\nsubcarriers = 32\nsamples = 12\npaths = 3"))},
		Log:      slog.New(slog.NewTextHandler(&c.log, nil)),
	}
	for _, edit := range edits {
		edit(&config)
	}
	c.Server = must(New(config))
	return c
}

// start serves until the test ends.
func (c *class) start() *class {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	ctx, cancel := context.WithCancel(context.Background())
	served := make(chan error, 1)
	go func() { served <- c.Serve(ctx, listener) }()
	c.address = listener.Addr().String()
	c.shutdown = sync.OnceValue(func() error {
		cancel()
		select {
		case err := <-served:
			return err
		case <-time.After(termtest.Patience):
			return errors.New("the server did not shut down")
		}
	})
	c.t.Cleanup(func() { ok(c.t, c.shutdown()) })
	return c
}

func (c *class) waitLog(text string) {
	c.t.Helper()
	eventually(c.t, text+" in the log", func() bool { return strings.Contains(c.log.String(), text) })
}

func (c *class) waitCounts(connections, visitors int) {
	c.t.Helper()
	eventually(c.t, "the counts of connections and visitors", func() bool {
		c.mu.Lock()
		defer c.mu.Unlock()
		return c.connections == connections && c.visitors == visitors
	})
}

func (c *class) socket() *net.TCPConn {
	socket := must(net.Dial("tcp", c.address)).(*net.TCPConn)
	c.t.Cleanup(func() { _ = socket.Close() })
	return socket
}

type client struct {
	*gossh.Client
	socket *net.TCPConn
	link   *link
}

// link is a client's network, which a test can hold up.
type link struct {
	net.Conn
	held sync.Mutex
}

func (l *link) stall()  { l.held.Lock() }
func (l *link) resume() { l.held.Unlock() }

func (l *link) Read(p []byte) (int, error) {
	n, err := l.Conn.Read(p)
	l.held.Lock()
	defer l.held.Unlock()
	return n, err
}

// reset drops the connection with no goodbye.
func (c client) reset() {
	_ = c.socket.SetLinger(0)
	_ = c.socket.Close()
}

func (c *class) dial(user string, auth ...gossh.AuthMethod) (client, error) {
	socket := c.socket()
	network := &link{Conn: socket}
	conn, channels, requests, err := gossh.NewClientConn(network, c.address,
		&gossh.ClientConfig{User: user, Auth: auth, HostKeyCallback: gossh.FixedHostKey(c.config.HostKey.signer.PublicKey())})
	if err != nil {
		return client{}, err
	}
	return client{gossh.NewClient(conn, channels, requests), socket, network}, nil
}

// visitor is a session in a terminal emulator, which answers no query.
type visitor struct {
	*termtest.Terminal
	client
	t       testing.TB
	session *gossh.Session
	stderr  buffer
}

// prepare opens a session, and leaves the terminal and the command to the caller.
func (c *class) prepare(from client, width, height int) *visitor {
	v := &visitor{client: from, t: c.t, session: must(from.NewSession())}
	v.Terminal = termtest.New(c.t, width, height, must(v.session.StdinPipe()))
	v.session.Stdout, v.session.Stderr = v.Terminal, &v.stderr
	return v
}

// run is ssh -t host command.
func (v *visitor) run(term string, width, height int, command string) *visitor {
	v.t.Helper()
	ok(v.t, v.session.RequestPty(term, height, width, nil))
	if command == "" {
		ok(v.t, v.session.Shell())
	} else {
		ok(v.t, v.session.Start(command))
	}
	return v
}

func (c *class) visit(command string) *visitor {
	c.t.Helper()
	return c.prepare(must(c.dial("ada")), 100, 30).run("xterm-256color", 100, 30, command)
}

// join waits for the first result.
func (c *class) join() *visitor {
	c.t.Helper()
	v := c.visit("")
	v.WaitFor("\nNMSE ")
	return v
}

// answers shows that the explorer takes a key and runs the new scenario.
func (v *visitor) answers() {
	v.t.Helper()
	v.Send("n")
	v.WaitFor("(was ")
}

// waitEnd checks the exit status and the last words, and that the terminal is as it was.
func (v *visitor) waitEnd(status int, message string) {
	v.t.Helper()
	ended := make(chan error, 1)
	go func() { ended <- v.session.Wait() }()
	eventually(v.t, "the session to end", func() bool { return len(ended) > 0 })
	var exit *gossh.ExitError
	if err := <-ended; errors.As(err, &exit) && exit.ExitStatus() != status || exit == nil && (err != nil || status != 0) {
		v.t.Errorf("ended with %v, want status %d", err, status)
	}
	if got := v.stderr.String(); !strings.Contains(got, message) || message == "" && got != "" {
		v.t.Errorf("stderr is %q, want %q", got, message)
	}
	raw := v.Raw()
	if v.AltScreen() || strings.LastIndex(raw, "\x1b[?25l") > strings.LastIndex(raw, "\x1b[?25h") || strings.LastIndex(raw, "\x1b[?1002h") > strings.LastIndex(raw, "\x1b[?1002l") {
		v.t.Error("the screen, the cursor or the mouse is not restored")
	}
}

// lastWords reads a bare socket until the server closes it.
func lastWords(t testing.TB, socket net.Conn) string {
	t.Helper()
	ok(t, socket.SetReadDeadline(time.Now().Add(termtest.Patience)))
	words, err := io.ReadAll(socket)
	ok(t, err)
	return string(words)
}
