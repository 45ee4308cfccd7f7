package ui

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"

	"github.com/mdmp-explorer/mdmp/internal/display/redraw"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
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
			if a.Stale() {
				a.deliver(cmd())
			}
		}
		return
	}
	_, cmd := a.Update(msg)
	a.View()
	if cmd != nil && a.Stale() {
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
		{"speed", func(i int) float64 { return 60 + float64(i)/100 }},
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
				a.Apply(model.Setting{Name: change.name, Value: fmt.Sprint(change.value(i))})
				if a.deliver(nil); a.Stale() {
					b.Fatal("no result")
				}
			}
		})
	}
}

// watcher is a terminal that signals when it is sent the text that it waits for.
type watcher struct {
	wanted atomic.Pointer[string]
	seen   chan struct{}
}

func (w *watcher) Write(p []byte) (int, error) {
	if wanted := w.wanted.Load(); wanted != nil && bytes.Contains(p, []byte(*wanted)) {
		w.wanted.Store(nil)
		w.seen <- struct{}{}
	}
	return len(p), nil
}

// after does something, and waits until the text has been written.
func (w *watcher) after(do func(), text string) {
	w.wanted.Store(&text)
	do()
	<-w.seen
}

// BenchmarkKeyToPicture times the whole way on sparse at 120×36: from a key's byte on the input to the write of
// the frame that says what it did. The background work runs meanwhile, and no value repeats.
func BenchmarkKeyToPicture(b *testing.B) {
	const rest = 200 * time.Millisecond
	for _, control := range []struct{ name, start string }{
		{"K", "120"}, {"Q", "3"}, {"csi-delay", "10"}, {"seed", "1"}, {"speed", "60"},
	} {
		start := scenariotest.With(b, model.Default(), control.name+"="+control.start)
		for _, way := range []struct {
			name   string
			change func(*stepper) time.Duration
		}{
			// After a rest, an arrow finds its result run ahead.
			{"tapped", func(e *stepper) time.Duration { time.Sleep(rest); return e.step() }},
			// A key that comes as soon as the picture has finds its run at most begun.
			{"held", (*stepper).step},
			// A value two steps away is never run ahead.
			{"typed", func(e *stepper) time.Duration { return e.typeValue(rest) }},
		} {
			b.Run(way.name+"/"+control.name, func(b *testing.B) {
				timeChanges(b, start, model.ParamOf(param.ID(control.name)), way.change)
			})
		}
	}
}

func timeChanges(b *testing.B, start model.Scenario, control *model.Param, change func(*stepper) time.Duration) {
	const rounds, changesPerRound = 4, 12 // Q has room for no more
	var timesMs []float64
	for b.Loop() {
		for range rounds {
			e := startStepper(b, start, control)
			for range changesPerRound {
				timesMs = append(timesMs, report.Milliseconds(change(e)))
			}
			e.stop()
		}
	}
	slices.Sort(timesMs)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(stats.Median(timesMs), "median-ms")
	b.ReportMetric(timesMs[len(timesMs)*95/100], "p95-ms")
}

// stepper is a running explorer, with one control to change.
type stepper struct {
	scenario model.Scenario
	control  *model.Param
	keys     io.WriteCloser
	terminal *watcher
	program  *tea.Program
}

func startStepper(b *testing.B, s model.Scenario, control *model.Param) *stepper {
	m, err := New(b.Context(), Config{Scenario: s, Renderer: rendererFor(termenv.ANSI256)})
	if err != nil {
		b.Fatal(err)
	}
	m.(*app).Selected = control
	input, keys := io.Pipe()
	e := &stepper{scenario: s, control: control, keys: keys, terminal: &watcher{seen: make(chan struct{}, 1)}}
	e.program = redraw.NewProgram(m, tea.WithInput(input), tea.WithOutput(e.terminal), tea.WithoutSignalHandler())
	e.terminal.after(func() {
		go func() { _, _ = e.program.Run() }()
		e.program.Send(tea.WindowSizeMsg{Width: 120, Height: 36})
	}, "How far off")
	return e
}

func (e *stepper) press(keys string) { _, _ = io.WriteString(e.keys, keys) }

func (e *stepper) advance() { e.scenario, _ = e.scenario.With(e.control.Stepped(e.scenario, 1, false)) }

// timeKey presses the key that gives the scenario, and waits for its picture.
func (e *stepper) timeKey(key string) time.Duration {
	began := time.Now()
	e.terminal.after(func() { e.press(key) }, "→ "+report.Value(e.control, e.scenario)+":")
	return time.Since(began)
}

func (e *stepper) step() time.Duration {
	e.advance()
	return e.timeKey("l")
}

// typeValue times the enter that comes a rest after the value.
func (e *stepper) typeValue(rest time.Duration) time.Duration {
	e.advance()
	e.advance()
	e.press("\r" + e.control.Text(e.scenario))
	time.Sleep(rest)
	return e.timeKey("\r")
}

func (e *stepper) stop() {
	e.press("q")
	e.program.Wait()
	_ = e.keys.Close()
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

// BenchmarkDrawView times one frame of each view that has finished its work.
func BenchmarkDrawView(b *testing.B) {
	for _, name := range []string{"Paths", "Pencil", "Channel"} {
		b.Run(name, func(b *testing.B) {
			a := settled(b, "sparse")
			defer a.Stop()
			a.Show(a.viewNamed(name))
			d := driver{a, make(chan tea.Msg, 1000)}
			d.send(job.Event(func() {}))
			for d.pass(time.Second) > 0 {
			}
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
