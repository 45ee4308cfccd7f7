// Package sshserver gives each SSH visitor an explorer, which may follow a presenter's, and nothing else.
package sshserver

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"runtime"
	"runtime/debug"
	"sync"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/ssh"
	"github.com/charmbracelet/wish"
	gossh "golang.org/x/crypto/ssh"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui"
)

// Config sets up a server.
type Config struct {
	HostKey HostKey
	Access  Access
	Limits  Limits
	// Explorer is where every visitor starts.
	Explorer ui.Config
	// Presented is for a class with a presenter, who unlike the visitors may start past the limits on a scenario.
	Presented bool
	// PresenterASCII draws the presenter's own screen in ASCII, and no visitor's.
	PresenterASCII bool
	Log            *slog.Logger
}

// Limits cap what visitors may take.
type Limits struct {
	Visitors int
	// Handshake runs from connecting to the start of the explorer, and includes typing the password.
	Handshake time.Duration
	// Idle is the longest time without input. Output does not count, but following a presenter does.
	Idle time.Duration
}

// DefaultLimits suit a class on a small machine.
var DefaultLimits = Limits{Visitors: 128, Handshake: time.Minute, Idle: 30 * time.Minute}

// scenarioLimits hold one run to a few hundred megabytes. They allow twice the paper's panel or band.
var scenarioLimits = model.Limits{Entries: 1 << 21, PencilEntries: 40_000, Paths: 512}

const (
	cacheBytes = 384 << 20
	// grace is how long a client has to take the last output before its connection is cut.
	grace = 2 * time.Second
)

// Server is one class.
type Server struct {
	config     Config
	ssh        *ssh.Server
	pool       *work.Pool
	newProgram func(context.Context, ui.Config) (tea.Model, error)
	class      *ui.Class // nil without a presenter

	ctx  context.Context // ends at shutdown
	stop context.CancelCauseFunc
	open sync.WaitGroup // connections
	// refusals holds a token for each connection that is being told why it cannot join.
	refusals chan struct{}

	mu                    sync.Mutex
	connections, visitors int
	runner                *model.Runner // shared while there are visitors
}

// New checks the configuration. It opens no socket.
func New(c Config) (*Server, error) {
	if c.Limits.Visitors < 1 || c.Limits.Handshake <= 0 || c.Limits.Idle <= 0 {
		return nil, errors.New("the limits on visitors, handshake time and idle time must be above 0")
	}
	if err := checkLimits(c.Explorer); err != nil && !c.Presented {
		return nil, err
	}
	c.Explorer.Local = false
	if _, err := ui.New(context.Background(), c.Explorer); err != nil {
		return nil, err
	}
	s := &Server{config: c, pool: work.NewPool(runtime.GOMAXPROCS(0)), newProgram: ui.New}
	s.ctx, s.stop = context.WithCancelCause(context.Background())
	var err error
	s.refusals = make(chan struct{}, mostRefusals)
	identify := func(server *ssh.Server) error {
		server.AddHostKey(c.HostKey.signer)
		server.ServerConfigCallback = func(ssh.Context) *gossh.ServerConfig { return protocolConfig() }
		return nil
	}
	options := c.Access.options(c.Log)
	options = append(options, identify, wish.WithMiddleware(s.explorerMiddleware), ssh.WrapConn(s.admit))
	s.ssh, err = wish.NewServer(options...)
	if err != nil {
		return nil, err
	}
	if c.Access.Password != "" { // a client that is cut off at the prompt can be told nothing then
		s.ssh.Banner = fmt.Sprintf("mdmp: log in within %s.\r\n", c.Limits.Handshake)
	}
	// Empty maps, where nil would bring in the library's defaults: no forwarding and no sftp.
	s.ssh.RequestHandlers = map[string]ssh.RequestHandler{}
	s.ssh.SubsystemHandlers = map[string]ssh.SubsystemHandler{}
	s.ssh.ChannelHandlers = map[string]ssh.ChannelHandler{"session": openSession}
	return s, nil
}

// checkLimits refuses a start or a lesson that no visitor could run.
func checkLimits(explorer ui.Config) error {
	if err := scenarioLimits.Check(explorer.Scenario); err != nil {
		return err
	}
	for _, l := range explorer.Lessons {
		for i, step := range l.Steps {
			if err := scenarioLimits.Check(step.Scenario); err != nil {
				return fmt.Errorf("step %d of %s: %w", i+1, l.Name, err)
			}
		}
	}
	return nil
}

var errShutdown = errors.New("the server is shutting down")

// Serve takes visitors until ctx ends, then restores their terminals and returns.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	defer context.AfterFunc(ctx, func() { _ = listener.Close() })()
	err := s.ssh.Serve(listener)
	reason := errShutdown
	if s.class != nil {
		reason = errClassEnded
	}
	s.mu.Lock() // so that admit adds no connection once the wait has begun
	s.stop(reason)
	s.mu.Unlock()
	s.open.Wait()
	if ctx.Err() != nil {
		return nil
	}
	return err
}

// seat takes one of the visitors' places, and returns the runner that they share.
func (s *Server) seat() (runner *model.Runner, visitors int, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.visitors >= s.config.Limits.Visitors {
		return nil, s.visitors, fmt.Errorf("the class is full, with %d visitors; try again later", s.visitors)
	}
	s.visitors++
	if s.runner == nil {
		s.runner = model.NewRunner(cacheBytes)
		s.runner.Limits = scenarioLimits
	}
	return s.runner, s.visitors, nil
}

// unseat gives a place back. The last to leave takes the cache along.
func (s *Server) unseat() (visitors int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.visitors--
	if s.visitors == 0 {
		s.runner = nil
		time.AfterFunc(grace, debug.FreeOSMemory)
	}
	return s.visitors
}
