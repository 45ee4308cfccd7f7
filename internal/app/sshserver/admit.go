package sshserver

import (
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/charmbracelet/ssh"
	gossh "golang.org/x/crypto/ssh"
)

const (
	// spareConnections may be logging in, beyond the visitors.
	spareConnections = 64
	// mostRefusals are told why at one time. Each takes a key exchange, so a flood gets no more than this.
	mostRefusals = 32
)

// admit runs before the handshake. It refuses by returning nil.
func (s *Server) admit(ctx ssh.Context, raw net.Conn) net.Conn {
	s.mu.Lock()
	full := s.connections >= s.config.Limits.Visitors+spareConnections || s.ctx.Err() != nil
	if !full {
		s.connections++
		s.open.Add(1)
	}
	s.mu.Unlock()
	if full {
		s.refuse(raw)
		return nil
	}
	c := newConnection(s, raw)
	ctx.SetValue(connectionKey{}, c)
	return c
}

// refuse says why twice: in plain text, which OpenSSH shows only with -v, and as the banner
// of a login that cannot succeed, which it always shows.
func (s *Server) refuse(raw net.Conn) {
	const message = "mdmp: the server has too many connections; try again later.\r\n"
	s.config.Log.Warn("refused", "from", raw.RemoteAddr(), "reason", "too many connections")
	_ = raw.SetDeadline(time.Now().Add(grace))
	fmt.Fprint(raw, message)
	select {
	case s.refusals <- struct{}{}:
		defer func() { <-s.refusals }()
	default:
		return
	}
	config := protocolConfig()
	config.AddHostKey(s.config.HostKey.signer)
	config.BannerCallback = func(gossh.ConnMetadata) string { return message }
	config.PublicKeyCallback = func(gossh.ConnMetadata, gossh.PublicKey) (*gossh.Permissions, error) {
		return nil, errors.New("too many connections")
	}
	_, _, _, _ = gossh.NewServerConn(raw, config)
}

func (s *Server) release() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.connections--
	s.open.Done()
}
