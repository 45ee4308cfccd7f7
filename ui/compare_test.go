package ui

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/muesli/termenv"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
)

func openCompare(t *testing.T, s model.Scenario, width, height int) *explorer {
	t.Helper()
	e := openExplorer(t, Config{Scenario: s}, width, height)
	e.WaitFor("Comp")
	e.Send("4")
	return e
}

// waitRow waits for a method's line of the table, given patterns for its error and its sum rate.
func (e *explorer) waitRow(title, nmse, rate string) string {
	e.t.Helper()
	const bar, sgcs = `[ ▏▎▍▌▋▊▉█▶]+`, `((\d\.\d+|n/a) +)?`
	row := regexp.MustCompile(`│ ` + title + ` +` + nmse + bar + sgcs + `[\d.]+ m?s +` + rate + bar + `│`)
	return e.WaitUntil(row.String(), row.MatchString)
}

const anyNMSE, anyRate = `[-+]?[\d.]+ dB`, `[\d.]+ +\d+%`

func (e *explorer) waitRowOf(s model.Scenario, name, rate string) string {
	e.t.Helper()
	r, err := model.NewRunner(0).Score(e.t.Context(), scenariotest.With(e.t, s, "method="+name))
	if err != nil {
		e.t.Fatal(err)
	}
	return e.waitRow(method.Named(name).Title, regexp.QuoteMeta(report.NMSE(r.Outcomes[0])), rate)
}

func TestCompareFillsInAtEverySize(t *testing.T) {
	s := smallScenario(t, "method=mdmp,pad,prony")
	for _, size := range [][2]int{{72, 20}, {80, 24}, {160, 45}} {
		t.Run(fmt.Sprint(size), func(t *testing.T) {
			e := openCompare(t, s, size[0], size[1])
			for _, name := range append(s.Methods(), method.None) {
				e.waitRowOf(s, name, anyRate)
			}
			e.WaitFor("At 4 ms; ", "at 20 dB", " Time ", " Sum rate ", "MDMP ", "x methods")
			e.WaitGone("…╮")
		})
	}
}

func TestCompareOffTheSampleSteps(t *testing.T) {
	s := smallScenario(t, "method=mdmp,pad", "csi-delay=4.2")
	e := openCompare(t, s, 120, 44)
	e.waitRowOf(s, "mdmp", anyRate)
	e.waitRow("PAD", "n/a", "n/a")
	e.WaitFor("PAD predicts only whole sample steps")
}

// toggle picks a method from the menu, which leaves out the scenario's own.
func (e *explorer) toggle(name, mark string) {
	e.t.Helper()
	e.Send("x")
	e.WaitFor("Add or remove a method", mark+" "+method.Named(name).Title)
	e.Send(append(slices.Repeat([]string{"j"}, slices.Index(method.Names(), name)-1), termtest.Enter)...)
	e.WaitGone("Add or remove a method")
}

func TestCompareMenuAddsAndRemovesMethods(t *testing.T) {
	e := openSmall(t, "method=mdmp,pad")
	e.toggle("prony", "[ ]") // from another view
	e.waitRow("Vector Prony", anyNMSE, anyRate)
	e.toggle("pad", "[x]")
	e.WaitGone("PAD")
	e.waitRow("MDMP", anyNMSE, anyRate)
}

// Training an LSTM for each of 32 links takes far longer than these keys.
func TestCompareTakesKeysWhileItWorks(t *testing.T) {
	s := smallScenario(t, "method=mdmp,apf-rns", "rows=8", "cols=8", "subcarriers=8")
	e := openCompare(t, s, 120, 44)
	e.waitRowOf(s, "mdmp", "…")
	e.typeInto("Speed", "30")
	e.waitRowOf(scenariotest.With(t, s, "speed=30"), "mdmp", "…")
	e.Send("1")
	e.WaitFor("▸1 Overview")
}

func TestLeavingCompareStopsItsWork(t *testing.T) {
	for name, leave := range map[string]tea.Msg{
		"another view": tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("1")}, "a small window": tea.WindowSizeMsg{Width: 40, Height: 10},
	} {
		synctest.Test(t, func(t *testing.T) {
			// A job that keeps the pool's one slot holds the comparison at its first step.
			pool, release := work.NewPool(1), make(chan struct{})
			go func() {
				_, _ = work.Do(pool.Join(t.Context()), work.Interactive, func(context.Context) (any, error) { <-release; return nil, nil })
			}()
			synctest.Wait()
			m, err := New(pool.Join(t.Context()), Config{Scenario: smallScenario(t), Renderer: rendererFor(termenv.Ascii)})
			if err != nil {
				t.Fatal(err)
			}
			a := m.(*app)
			a.Update(tea.WindowSizeMsg{Width: 80, Height: 24})
			a.Show(a.viewNamed("Compare"))
			a.settle()
			listen, ended := a.Loop().TakePending(), make(chan struct{})
			go func() { listen(); close(ended) }()
			stopped := func() bool {
				synctest.Wait()
				select {
				case <-ended:
					return true
				default:
					return false
				}
			}
			if stopped() || !strings.Contains(a.View(), "Estimating…") {
				t.Errorf("%s: the comparison is not under way:\n%s", name, a.View())
			}
			if a.Update(leave); !stopped() {
				t.Errorf("%s: the comparison goes on", name)
			}
			a.Stop()
			close(release)
		})
	}
}

func TestCompareOnARecording(t *testing.T) {
	s := scenariotest.With(t, recordedScenario(t, "h.npy"), "holdout=3", "method=mdmp,pad")
	e := openCompare(t, s, 120, 44)
	e.waitRowOf(s, "pad", "n/a")
	e.WaitFor("On the held-out samples", "a file holds one user")

	e = openCompare(t, scenariotest.With(t, s, "holdout=0"), 120, 44)
	e.waitRow("No prediction", "n/a", "n/a")
	e.WaitFor("Hold out some samples")
}

func TestCompareOnTinyGrids(t *testing.T) {
	e := openCompare(t, smallScenario(t, "rows=1", "cols=1", "method=mdmp,pad"), 120, 44)
	e.waitRow("PAD", anyNMSE, `[\d.]+ +100%`) // one antenna has no beam to get wrong
	e.WaitFor("1 user")

	e = openCompare(t, smallScenario(t, "rows=1", "cols=2", "subcarriers=1", "samples=1", "method=mdmp,pad"), 120, 44)
	e.waitRow("PAD", "n/a", "n/a")
	e.WaitFor("PAD needs at least 2 samples")

	e = openCompare(t, smallScenario(t, "paths=0"), 120, 44)
	e.WaitFor("a channel without paths")
}

func TestCompareShowsSGCS(t *testing.T) {
	s := smallScenario(t, "method=mdmp,pad")
	r, err := model.Run(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	e := openCompare(t, s, 80, 24)
	for _, o := range r.WithNoPrediction() {
		row := regexp.MustCompile(`│ ` + method.Named(o.Method).Title + ` .* dB +` + report.SGCS(o.SGCS) + ` `)
		e.WaitUntil(row.String(), row.MatchString)
	}
}
