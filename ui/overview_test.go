package ui

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
)

func mustRun(t *testing.T, s model.Scenario) *model.Result {
	t.Helper()
	r, err := model.Run(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestTurningKShowsAt80By24(t *testing.T) {
	before, after := mustRun(t, model.Default()), mustRun(t, scenariotest.With(t, model.Default(), "K=20"))
	e := openExplorer(t, Config{Scenario: before.Scenario}, 80, 24)
	e.WaitFor("Delay error", "● now", "┃bound", "of NMSE", "errors ×")
	e.typeInto("K", "20")
	delay := report.Nanoseconds.Format(after.Outcomes[0].RMSE.DelayNs)
	row := regexp.MustCompile(`│ Delay +` + regexp.QuoteMeta(delay) + ` █.*╎.*▲[\d.]+[×%] +<?\d+% │`)
	e.WaitUntil(row.String(), row.MatchString)
	e.WaitFor("K 137 → 20: delay error up ", "╎before")

	e.Send(termtest.Down)
	e.WaitFor("Doppler error", "Q is the window")
	e.Send(" ", termtest.Right)
	e.WaitFor("╎pin")
}

func TestChangeAndWarningShowTogether(t *testing.T) {
	e := openExplorer(t, Config{Scenario: smallScenario(t)}, 80, 24)
	e.nmse()
	e.typeInto("Order", "1")
	e.WaitFor("The order is fixed at 1", "Order auto → 1: ", "q quit")
}

func TestFileShowsItsStrongestPathAndWhatIsUnknown(t *testing.T) {
	truth := mustRun(t, smallScenario(t)).Truth[0]
	e := openExplorer(t, Config{Scenario: scenariotest.With(t, recordedScenario(t, "h.npy"), "holdout=3")}, 80, 24)
	shown := e.WaitFor("Strongest", "errors are unknown", "held out", "No prediction")
	var aod, eod float64
	if _, err := fmt.Sscanf(shown[strings.Index(shown, ": AOD "):], ": AOD %f°, EOD %f°", &aod, &eod); err != nil {
		t.Fatalf("%v in\n%s", err, shown)
	}
	if max(aod-truth.AODDeg, truth.AODDeg-aod, eod-truth.EODDeg, truth.EODDeg-eod) > 0.3 {
		t.Errorf("the strongest path is at %v° and %v°, want %+v", aod, eod, truth)
	}
}

func TestEveryFindingCanBeRead(t *testing.T) {
	findings := []string{"Subcarrier 17 is null, and was left out.", "Antenna 3 is dead.", "Two samples are missing."}
	s := scenariotest.With(t, recordedScenario(t, "h.npy", findings...), "holdout=3")
	e := openExplorer(t, Config{Scenario: s}, 80, 24)
	e.WaitFor(findings[0], "i 2 more notes")
	e.Send("i")
	e.WaitFor(findings...)
}

func TestOneKeySwitchesLinesAndBraille(t *testing.T) {
	hasBraille := func(shown string) bool {
		return strings.ContainsFunc(shown, func(r rune) bool { return unicode.Is(unicode.Braille, r) })
	}
	e := openSmall(t)
	e.WaitUntil("braille", hasBraille)
	e.Send("v")
	e.WaitUntil("no braille", func(shown string) bool { return !hasBraille(shown) })
	e.Send("v")
	e.WaitUntil("braille again", hasBraille)
}

// byHand returns an explorer whose runs deliver only what the test hands them.
func byHand(t *testing.T, s model.Scenario) (a *app, deliver func(r *model.Result, done bool)) {
	a = headless(t, Config{Scenario: s})
	a.Update(tea.WindowSizeMsg{Width: 80, Height: 24})
	return a, func(r *model.Result, done bool) {
		a.Update(event(func() { a.evaluation.run.status = status[*model.Result]{value: r, done: done} }))
	}
}

func TestDraftIsShownAndThenReplaced(t *testing.T) {
	first, final := mustRun(t, smallScenario(t)), mustRun(t, smallScenario(t, "seed=2"))
	draft := *final
	draft.Outcomes = slices.Clone(final.Outcomes)
	draft.Outcomes[0].NMSEDB = -7

	a, deliver := byHand(t, first.Scenario)
	deliver(first, true)
	a.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("n")})
	deliver(&draft, false)
	for _, want := range []string{"◌ draft", "NMSE -7.0 dB", "a first fit"} {
		if !strings.Contains(a.View(), want) {
			t.Errorf("the draft lacks %q:\n%s", want, a.View())
		}
	}
	deliver(final, true)
	if a.before != first || strings.Contains(a.View(), "draft") || !strings.Contains(a.View(), "Seed 1 → 2: ") {
		t.Errorf("the final result is not set against the one before the draft:\n%s", a.View())
	}
}

func TestHeldKeyLetsRunsFinishAndCountsAsOneChange(t *testing.T) {
	results := map[int]*model.Result{}
	for _, k := range []int{16, 17, 20} {
		results[k] = mustRun(t, smallScenario(t, fmt.Sprint("K=", k)))
	}
	a, deliver := byHand(t, results[16].Scenario)
	// The clocks are set ahead, so that no load on the machine makes a key or a run seem slow.
	later := time.Now().Add(time.Hour)
	a.evaluation.started = later
	deliver(results[16], true)
	for range 4 {
		a.Update(tea.KeyMsg{Type: tea.KeyRight})
		a.lastStep.at = later
		a.evaluation.started = later
	}
	if a.evaluation.run.key != results[17].Scenario {
		t.Fatal("the held key cancelled the run under way")
	}
	deliver(results[17], true)
	if a.result != results[17] || a.evaluation.run.key != results[20].Scenario {
		t.Fatal("the finished run is not shown, or the newest value is not running")
	}
	deliver(results[20], true)
	if !strings.Contains(a.View(), "K 16 → 20: ") {
		t.Errorf("the change is not told from its start:\n%s", a.View())
	}
}

func TestNineTabsFitAt80Columns(t *testing.T) {
	a, _ := byHand(t, smallScenario(t))
	for len(a.views) < mostViews {
		a.views = append(a.views, &overview{})
	}
	for _, v := range a.views {
		a.show(v)
		header, _, _ := strings.Cut(a.View(), "\n")
		complete := regexp.MustCompile(`^(mdmp )?custom .*1 .*2 .*3 .*4 .*5 .*6 .*7 .*8 .*9 .*◌ busy$`)
		if !complete.MatchString(header) || !strings.Contains(header, " "+v.name()) || screen.Width(header) > 80 {
			t.Errorf("the header is %q", header)
		}
	}
}

func TestOddScenariosGiveAWholeOverview(t *testing.T) {
	odd := []string{
		"rows=1 cols=1", "subcarriers=1", "samples=1", "paths=0", "speed=0 snr=inf", "snr=-100", "paths=40",
		"method=none", "method=pad csi-delay=4.2", "speed=5000", "csi-delay=0 snr=inf", "order=20",
	}
	last := mustRun(t, smallScenario(t))
	for _, settings := range odd {
		r := mustRun(t, smallScenario(t, strings.Fields(settings)...))
		a, deliver := byHand(t, r.Scenario)
		a.result = last
		a.pinned = last
		deliver(r, true)
		for i, p := range r.Scenario.Params() {
			a.selected = p
			a.Update(tea.WindowSizeMsg{Width: 80 + 100*(i%2), Height: 24 + 20*(i%2)})
			shown := a.View()
			if !strings.Contains(shown, "How far off") || strings.Contains(shown, "NaN") || strings.Contains(shown, "Inf") {
				t.Fatalf("%s, with %s selected:\n%s", settings, p.Name, shown)
			}
		}
		a.stop()
		last = r
	}
}

func TestEachArrowAndANewSeedAreRunAhead(t *testing.T) {
	first := mustRun(t, smallScenario(t, "K=16"))
	first.Outcomes[0].Elapsed = time.Millisecond // whatever the load on the machine
	a, deliver := byHand(t, first.Scenario)
	deliver(first, true)
	for _, setting := range []string{"K=17", "K=15", "K=16 seed=2"} {
		if !a.evaluation.ahead.key.has(smallScenario(t, strings.Fields(setting)...)) {
			t.Errorf("%s is not run ahead", setting)
		}
	}
	a.Update(tea.KeyMsg{Type: tea.KeyLeft})
	if !a.evaluation.ahead.running() {
		t.Error("the key cancelled the work that was done for it")
	}

	slow := mustRun(t, a.scenario)
	slow.Outcomes[0].Elapsed = time.Second
	deliver(slow, true)
	if a.evaluation.ahead.key.has(first.Scenario) {
		t.Error("a slow method is run ahead for a key that is unlikely")
	}
}
