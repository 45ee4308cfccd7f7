package sshserver

import (
	"context"
	"errors"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/mdmp-explorer/mdmp/ui"
)

var errClassEnded = errors.New("the presenter has ended the class")

// Present returns the explorer that visitors follow, to be run on this machine's own terminal.
// It is for a server that is Presented, before Serve.
func (s *Server) Present(ctx context.Context, renderer *lipgloss.Renderer, joinCommand string) (tea.Model, error) {
	config := s.config.Explorer
	config.Local = true
	config.ASCII = config.ASCII || s.config.PresenterASCII
	config.Renderer = renderer
	presenter, class, err := ui.Present(s.pool.Lead(ctx), config, joinCommand, s.config.HostKey.Fingerprint())
	s.class = class
	return presenter, err
}

// newExplorer returns a visitor's explorer. One who names where to start does not follow at first.
func (s *Server) newExplorer(ctx context.Context, v visit) (tea.Model, error) {
	if s.class == nil {
		return s.newProgram(ctx, v.config)
	}
	return s.class.Join(ctx, v.config, !v.namesStart)
}

// follower is a visitor's explorer in a class with a presenter.
type follower interface{ Following() bool }
