package classbench

import (
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

const classSize = 100

var usualWindows = []window{{80, 24}, {100, 30}, {120, 40}, {160, 50}}

func usualWindow(student int) window { return usualWindows[student%len(usualWindows)] }

// knob is a control on sparse, as an explorer has it.
type knob struct {
	param    *model.Param
	scenario model.Scenario
	// An erratic knob takes small and big steps in turn, so that no key repeats the one before.
	erratic, big bool
}

func newKnob(name string, value int) *knob {
	setting := model.Setting{Name: name, Value: strconv.Itoa(value)}
	return &knob{param: must(model.Lookup(name)), scenario: must(must(model.Preset("sparse")).With(setting))}
}

func (k *knob) shown() string { return report.Value(k.param, k.scenario) }

// setUp returns the keys that select the control in a new explorer, and type its value.
func (k *knob) setUp() string { return newKnob("K", 1).moveTo(k) + k.typed() }

func (k *knob) moveTo(below *knob) string {
	params := k.scenario.Params()
	return strings.Repeat("j", slices.Index(params, below.param)-slices.Index(params, k.param))
}

func (k *knob) typed() string { return "\r" + k.param.Text(k.scenario) + "\r" }

// turn takes a step, and returns the new value.
func (k *knob) turn() string {
	k.big = k.erratic && !k.big
	k.scenario = must(k.scenario.With(k.param.Stepped(k.scenario, 1, k.big)))
	return k.shown()
}

// key returns the key that does what the last turn did.
func (k *knob) key() string {
	if k.big {
		return "L"
	}
	return "l"
}

// firstK is the selected control's value in a new explorer.
func firstK(preset string) string {
	return report.Value(must(model.Lookup("K")), must(model.Preset(preset)))
}

// measure runs a load and reports it. before is the server's usage with no visitor.
func measure(b *testing.B, s *server, before usage, students []*student, load func()) {
	start := time.Now()
	atStart := s.usage(b)
	load()
	var latencies []time.Duration
	for _, each := range students {
		latencies = append(latencies, each.collect(b)...)
	}
	cores := (s.usage(b).CPU - atStart.CPU).Seconds() / time.Since(start).Seconds()
	leave(b, students)
	after := s.restingUsage(b)
	if after.Goroutines > before.Goroutines {
		b.Errorf("there were %d goroutines, and are %d", before.Goroutines, after.Goroutines)
	}
	slices.Sort(latencies)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(len(latencies)), "pictures")
	b.ReportMetric(latencies[len(latencies)/2].Seconds()*1e3, "p50-ms")
	b.ReportMetric(latencies[len(latencies)*95/100].Seconds()*1e3, "p95-ms")
	b.ReportMetric(cores, "server-cores")
	b.ReportMetric(after.PeakMB, "peak-MB")
	b.ReportMetric(float64(before.Goroutines), "goroutines-before")
	b.ReportMetric(float64(after.Goroutines), "goroutines-after")
	b.ReportMetric(before.HeapMB, "heap-before-MB")
	b.ReportMetric(after.HeapMB, "heap-after-MB")
}

// BenchmarkFollowing times each follower's picture of a result, from the presenter's key, which comes five times
// a second. A new seed is the dearest change: nothing of the last run can be used again.
func BenchmarkFollowing(b *testing.B) {
	ownWindow := func(student int) window { return window{80 + student, 24 + student%27} }
	b.Run("K", func(b *testing.B) { following(b, newKnob("K", 20), usualWindow) })
	b.Run("seed", func(b *testing.B) { following(b, newKnob("seed", 1), usualWindow) })
	b.Run("erratic", func(b *testing.B) { // nor is it run ahead
		seed := newKnob("seed", 1)
		seed.erratic = true
		following(b, seed, usualWindow)
	})
	b.Run("K-100-sizes", func(b *testing.B) { following(b, newKnob("K", 20), ownWindow) })
}

func following(b *testing.B, turned *knob, windowOf func(student int) window) {
	const (
		changes = 50
		period  = 200 * time.Millisecond
	)
	s := startServer(b, "--present")
	// The presenter's own cache fills first, so that what is added by the end is the visitors'.
	rehearsal := s.join(b, usualWindow(0), "", firstK("sparse"))
	s.press(turned.setUp())
	for range changes / 2 {
		rehearsal.expect(turned.turn())
		s.press(turned.key())
		rehearsal.collect(b)
	}
	leave(b, []*student{rehearsal})
	before := s.restingUsage(b)

	var students []*student
	for i := range classSize {
		students = append(students, s.join(b, windowOf(i), "", turned.shown()))
	}
	measure(b, s, before, students, func() {
		tick := time.Tick(period)
		for range changes {
			<-tick
			value := turned.turn()
			for _, each := range students {
				each.expect(value)
			}
			s.press(turned.key())
		}
	})
}

// BenchmarkAlone times students who each change a value every two seconds, while one more sweeps the paper's channel.
func BenchmarkAlone(b *testing.B) {
	// One exercise: all turn K, from ten different values.
	b.Run("K", func(b *testing.B) {
		alone(b, func(student int) *knob { return newKnob("K", 20+student%10*20) })
	})
	// Free play: five controls, each from twenty different values.
	b.Run("mixed", func(b *testing.B) {
		alone(b, func(student int) *knob {
			names := []string{"K", "Q", "speed", "csi-delay", "snr"}
			return newKnob(names[student%len(names)], 2+student/len(names))
		})
	})
	// No student's run has anything in common with any other run.
	b.Run("own-seeds", func(b *testing.B) {
		alone(b, func(student int) *knob { return newKnob("seed", 100*(student+1)) })
	})
	// The worst case: the same, and all that is run ahead is for a key that does not come.
	b.Run("erratic", func(b *testing.B) {
		alone(b, func(student int) *knob {
			seed := newKnob("seed", 1000*(student+1))
			seed.erratic = true
			return seed
		})
	})
}

func alone(b *testing.B, knobOf func(student int) *knob) {
	const (
		rounds = 6
		period = 2 * time.Second
	)
	s := startServer(b, "")
	before := s.restingUsage(b)
	var students []*student
	var knobs []*knob
	for i := range classSize {
		each := s.join(b, usualWindow(i), "", firstK("sparse"))
		turned := knobOf(i)
		each.expect(turned.shown())
		each.press(turned.setUp())
		each.collect(b)
		students = append(students, each)
		knobs = append(knobs, turned)
	}
	sweeper := s.join(b, window{120, 40}, "paper", firstK("paper"))
	sweeper.press("g")
	measure(b, s, before, append(students, sweeper), func() {
		start := time.Now()
		for round := range rounds {
			for i, each := range students {
				time.Sleep(time.Until(start.Add(period * time.Duration(round*classSize+i) / classSize)))
				each.expect(knobs[i].turn())
				each.press(knobs[i].key())
			}
			if round == rounds/2 { // a new sweep, before a fast machine can finish the first
				sweeper.press("n")
			}
		}
	})
}

// BenchmarkTurns times new seeds of the paper's channel for the presenter and for a visitor: first alone, and then
// while four others each run the neural network a second ahead, which takes minutes.
func BenchmarkTurns(b *testing.B) {
	s := startServer(b, "--present --preset paper")
	size := usualWindow(0)
	follower := s.join(b, size, "", firstK("paper"))
	visitor := s.join(b, size, "paper", firstK("paper"))
	seeds := map[*student]*knob{follower: newKnob("seed", 10), visitor: newKnob("seed", 20)}
	medianS := func(watched *student, press func(string)) float64 {
		const runs = 5
		var took []time.Duration
		for range runs {
			watched.expect(seeds[watched].turn())
			press("l")
			took = append(took, watched.collect(b)...)
		}
		slices.Sort(took)
		return took[runs/2].Seconds()
	}
	for watched, press := range map[*student]func(string){follower: s.press, visitor: visitor.press} {
		watched.expect(seeds[watched].shown())
		press(seeds[watched].setUp())
		watched.collect(b)
	}
	s.restingUsage(b)
	alone := medianS(follower, s.press)

	students := []*student{follower, visitor}
	for i := range 4 {
		slow := s.join(b, size, "sparse", firstK("sparse"))
		delay, seed, method := newKnob("csi-delay", 1000), newKnob("seed", 100+i), newKnob("K", 1)
		method.param = model.ParamOf(param.Method)
		slow.press(delay.setUp() + delay.moveTo(seed) + seed.typed() + seed.moveTo(method) + "\rapf-rns\r")
		students = append(students, slow)
	}
	time.Sleep(time.Second)
	presenter := medianS(follower, s.press)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(alone, "alone-s")
	b.ReportMetric(presenter/alone, "presenter/alone")
	b.ReportMetric(medianS(visitor, visitor.press), "visitor-s")
	b.ReportMetric(s.usage(b).PeakMB, "peak-MB")
	for _, slow := range students[2:] {
		if header := slow.lastHeader(); !strings.Contains(header, "◌") {
			b.Errorf("a slow run was not at work throughout: %q", header)
		}
	}
	leave(b, students)
}
