package ui

import (
	"context"
	"fmt"
	"io"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"

	"github.com/mdmp-explorer/mdmp/model"
)

// settled returns an explorer at 200×60 in colour that shows a preset's result.
func settled(b *testing.B, preset string) *app {
	s, err := model.Preset(preset)
	if err != nil {
		b.Fatal(err)
	}
	renderer := lipgloss.NewRenderer(io.Discard)
	renderer.SetColorProfile(termenv.ANSI256)
	m, err := New(b.Context(), Config{Scenario: s, Renderer: renderer})
	if err != nil {
		b.Fatal(err)
	}
	a := m.(*app)
	a.deliver(tea.WindowSizeMsg{Width: 200, Height: 60})
	return a
}

// deliver does what Bubble Tea does with a message and all that follows from it, until the result is drawn.
func (a *app) deliver(msg tea.Msg) {
	if batch, ok := msg.(tea.BatchMsg); ok {
		for _, cmd := range batch {
			if a.stale() {
				a.deliver(cmd())
			}
		}
		return
	}
	_, cmd := a.Update(msg)
	a.View()
	if cmd != nil && a.stale() {
		a.deliver(cmd())
	}
}

// BenchmarkChange times a change from the key to the new picture. No value repeats, so no result is remembered.
func BenchmarkChange(b *testing.B) {
	for _, change := range []struct {
		name  string
		value func(i int) float64
	}{
		{"seed", func(i int) float64 { return float64(2 + i) }},
		{"K", func(i int) float64 { return float64(30 + i%200) }},
		{"Q", func(i int) float64 { return float64(3 + i%25) }},
		{"csi-delay", func(i int) float64 { return float64(i%3000) / 100 }},
	} {
		b.Run(change.name, func(b *testing.B) {
			a := settled(b, "sparse")
			for i := 0; b.Loop(); i++ {
				if change.name == "K" && i%200 == 0 || change.name == "Q" && i%25 == 0 { // forget the round before
					b.StopTimer()
					a = settled(b, "sparse")
					b.StartTimer()
				}
				a.apply(model.Setting{Name: change.name, Value: fmt.Sprint(change.value(i))})
				if a.deliver(nil); a.stale() {
					b.Fatal("no result")
				}
			}
		})
	}
}

func BenchmarkDraw(b *testing.B) {
	for _, preset := range []string{"sparse", "paper"} {
		b.Run(preset, func(b *testing.B) {
			a := settled(b, preset)
			for b.Loop() {
				a.View()
			}
		})
	}
}

// BenchmarkCancel cancels runs at times spread over their length, and reports the longest wait for one to stop.
func BenchmarkCancel(b *testing.B) {
	for _, preset := range []string{"paper", "cdl-a"} {
		b.Run(preset, func(b *testing.B) {
			s, _ := model.Preset(preset)
			start := time.Now()
			if _, err := model.Run(b.Context(), s); err != nil {
				b.Fatal(err)
			}
			whole, worst := time.Since(start), time.Duration(0)
			for i := 0; b.Loop(); i++ {
				deadline := time.Now().Add(whole * time.Duration(i*7%20+1) / 21)
				ctx, cancel := context.WithDeadline(b.Context(), deadline)
				_, _ = model.Run(ctx, s)
				worst = max(worst, time.Since(deadline))
				cancel()
			}
			b.ReportMetric(worst.Seconds()*1e3, "worst-ms")
		})
	}
}
