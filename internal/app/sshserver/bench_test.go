package sshserver

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	gossh "golang.org/x/crypto/ssh"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui"
)

// student watches the raw stream, since an emulator for each would take the server's cores.
type student struct {
	client
	session *gossh.Session
	keys    io.Writer

	mu     sync.Mutex
	wanted []byte
	tail   []byte // of the last write, as a text may span two
	seen   chan time.Time
}

func (s *student) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.wanted != nil {
		if s.tail = append(s.tail, p...); bytes.Contains(s.tail, s.wanted) {
			s.wanted = nil
			s.seen <- time.Now()
		}
		s.tail = append(s.tail[:0], s.tail[max(0, len(s.tail)-64):]...)
	}
	return len(p), nil
}

// await does something, and returns the time until the text arrives.
func (s *student) await(b *testing.B, text string, act func() error) time.Duration {
	s.mu.Lock()
	s.wanted, s.tail = []byte(text), nil
	s.mu.Unlock()
	start := time.Now()
	if err := act(); err != nil {
		b.Error(err)
	}
	select {
	case at := <-s.seen:
		return at.Sub(start)
	case <-time.After(termtest.Patience):
		b.Errorf("%q never came", text)
		return termtest.Patience
	}
}

func (s *student) press(keys string) func() error {
	return func() error {
		_, err := io.WriteString(s.keys, keys)
		return err
	}
}

func (c *class) enrol(b *testing.B, preset, first string) *student {
	s := &student{client: must(c.dial("student")), seen: make(chan time.Time, 1)}
	s.session = must(s.NewSession())
	s.keys, s.session.Stdout = must(s.session.StdinPipe()), s
	ok(b, s.session.RequestPty("xterm-256color", 40, 120, nil))
	s.await(b, first, func() error { return s.session.Start(preset) })
	return s
}

// heldMB is the memory that the runtime has taken and not given back.
func heldMB() float64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return float64(samples[0].Value.Uint64()-samples[1].Value.Uint64()) / 1e6
}

func liveHeapMB() float64 {
	runtime.GC()
	runtime.GC() // the second empties the pools
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / 1e6
}

// BenchmarkClass times 30 students, who each change a value every two seconds, beside one who sweeps the paper's
// channel. The clients share the process, so the figures include their cost. It takes about 25 s, whatever b.N is:
//
//	go test ./internal/app/sshserver -run '^$' -bench Class -benchtime 1x
func BenchmarkClass(b *testing.B) {
	const students, rounds, period = 30, 8, 2 * time.Second
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(1 << 30)) // as mdmp serve does
	c := newClass(b)
	var seeds atomic.Int64
	c.newProgram = func(ctx context.Context, config ui.Config) (tea.Model, error) {
		// Far apart, so that no student's run is ever another's.
		config.Scenario = must(config.Scenario.With(model.Setting{Name: "seed", Value: strconv.FormatInt(100*seeds.Add(1), 10)}))
		return ui.New(ctx, config)
	}
	c.start()
	goroutinesBefore, heapBefore := runtime.NumGoroutine(), liveHeapMB()

	// A fresh result's status line gives the score of the one before it, which a stale line cannot.
	var class []*student
	fresh := make([][]string, students)
	for i := range students {
		for round := range rounds {
			s := must(must(model.Preset("sparse")).With(model.Setting{Name: "seed", Value: strconv.Itoa(100*(i+1) + round)}))
			fresh[i] = append(fresh[i], fmt.Sprintf("(was %s)", report.Decibels(must(model.NewRunner(0).Score(b.Context(), s)).Outcomes[0].NMSEDB)))
		}
		class = append(class, c.enrol(b, "sparse", "no prediction"))
	}
	sweeper := c.enrol(b, "paper", "no prediction")
	sweeper.await(b, "% ", sweeper.press("g"))

	latencies := make([][]time.Duration, students)
	var working sync.WaitGroup
	start := time.Now()
	for i, s := range class {
		working.Go(func() {
			for round, text := range fresh[i] {
				time.Sleep(time.Until(start.Add(time.Duration(round)*period + time.Duration(i)*period/students)))
				// A new seed is the dearest change: nothing of the last run can be used again.
				if took := s.await(b, text, s.press("n")); round == 0 || text != fresh[i][round-1] {
					latencies[i] = append(latencies[i], took)
				}
			}
		})
	}
	peak := 0.0
	for tick := 1; time.Since(start) < rounds*period; tick++ {
		time.Sleep(50 * time.Millisecond)
		peak = max(peak, heldMB())
		if tick%100 == 0 { // a new sweep, before a fast machine can finish the last
			ok(b, sweeper.press("n")())
		}
	}
	working.Wait()

	for i, s := range append(class, sweeper) {
		if i%2 == 0 {
			s.reset()
			continue
		}
		ok(b, s.press("q")())
		ok(b, s.session.Wait())
		_ = s.Close()
	}
	c.waitCounts(0, 0)
	eventually(b, "the goroutines to end", func() bool { return runtime.NumGoroutine() <= goroutinesBefore })

	all := slices.Concat(latencies...)
	slices.Sort(all)
	for unit, value := range map[string]float64{
		"ns/op": 0, "keys": float64(len(all)), "p50-ms": all[len(all)/2].Seconds() * 1e3, "p95-ms": all[len(all)*95/100].Seconds() * 1e3, "peak-MB": peak,
		"goroutines-before": float64(goroutinesBefore), "goroutines-after": float64(runtime.NumGoroutine()), "heap-before-MB": heapBefore, "heap-after-MB": liveHeapMB(),
	} {
		b.ReportMetric(value, unit)
	}
}
