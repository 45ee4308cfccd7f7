package ui

import (
	"context"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
)

// judge asks how far the method can be trusted, once its result is on the screen. No CSI delay changes that.
func (a *app) judge() tea.Cmd {
	s, _ := a.scenario.With(model.Setting{Name: "csi-delay", Value: "0"}, model.Setting{Name: "method", Value: a.scenario.Methods()[0]})
	if a.stale() && s != a.trust.key {
		a.trust.abandon()
	}
	if a.stale() {
		return nil
	}
	runner := a.runner
	return a.trust.ensure(a.ctx, s, func(ctx context.Context, _ func([]model.Trust)) ([]model.Trust, error) {
		const pause = 100 * time.Millisecond // so that a key that is held down starts none
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
		return work.Do(ctx, work.Background, func(ctx context.Context) ([]model.Trust, error) { return runner.Trust(ctx, s) })
	})
}

// trustText is the horizon in a few words, or a mark that it is on its way.
func (a *app) trustText() string {
	if a.trust.value == nil || a.trust.err != nil {
		return "trust …"
	}
	return "trust " + report.Horizon(a.trust.value[0])
}
