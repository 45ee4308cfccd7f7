package ui

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/overview"
	"github.com/mdmp-explorer/mdmp/ui/internal/session"
)

func TestTurningKShowsAt80By24(t *testing.T) {
	before, after := mustRun(t, model.Default()), mustRun(t, scenariotest.With(t, model.Default(), "K=20"))
	e := openExplorer(t, Config{Scenario: before.Scenario}, 80, 24)
	e.WaitFor("Delay error", "● now", "┃bound", "▒unread", "error magnified")
	e.typeInto("K", "20")
	delay := report.Nanoseconds.Format(after.Outcomes[0].RMSE.DelayNs)
	row := regexp.MustCompile(`│ Delay +` + regexp.QuoteMeta(delay) + ` ▒.*╎.*▲[\d.]+[×%] +<?\d+% │`)
	e.WaitUntil(row.String(), row.MatchString)
	e.WaitFor("K 137 → 20: expect delay error up ", "╎before")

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

func TestNineTabsFitAt80Columns(t *testing.T) {
	a := headless(t, Config{Scenario: smallScenario(t)})
	a.Update(tea.WindowSizeMsg{Width: 80, Height: 24})
	for len(a.Views) < session.MostViews {
		a.Views = append(a.Views, overview.New(a))
	}
	for _, v := range a.Views {
		a.Show(v)
		header, _, _ := strings.Cut(a.View(), "\n")
		complete := regexp.MustCompile(`^(mdmp )?custom .*[1¹].*[2²].*[3³].*[4⁴].*[5⁵].*[6⁶].*[7⁷].*[8⁸].*[9⁹].*◌ busy$`)
		if !complete.MatchString(header) || !strings.Contains(header, " "+v.Name()) || screen.Width(header) > 80 {
			t.Errorf("the header is %q", header)
		}
	}
}

func TestOddScenariosGiveAWholeOverview(t *testing.T) {
	odd := []string{
		"rows=1 cols=1", "subcarriers=1", "samples=1", "paths=0", "speed=0 snr=inf", "snr=-100", "paths=40",
		"method=none", "method=pad csi-delay=4.2", "speed=5000", "csi-delay=0 snr=inf", "order=20",
	}
	last := smallScenario(t)
	for _, settings := range odd {
		synctest.Test(t, func(t *testing.T) {
			d := newDriver(t, Config{Scenario: last}, 80, 24)
			defer d.Stop()
			d.pass(time.Millisecond)
			last = smallScenario(t, settings)
			d.TogglePin()
			d.Adopt(last)
			d.send(nil)
			d.pass(time.Millisecond)
			for i, p := range last.Params() {
				d.Select(p)
				d.send(tea.WindowSizeMsg{Width: 80 + 100*(i%2), Height: 24 + 20*(i%2)})
				shown := d.View()
				if !d.Settled() || !strings.Contains(shown, "How far off") || strings.Contains(shown, "NaN") || strings.Contains(shown, "Inf") {
					t.Fatalf("%s, with %s selected:\n%s", settings, p.Name, shown)
				}
			}
		})
	}
}

func TestADraftSaysThatItIsOne(t *testing.T) {
	a := headless(t, Config{Scenario: smallScenario(t)})
	a.Following = true // so that the draft stands
	a.Result = mustRun(t, a.Scenario)
	a.IsDraft = true
	a.Update(tea.WindowSizeMsg{Width: 80, Height: 24})
	if shown := a.View(); !strings.Contains(shown, "◌ draft") || !strings.Contains(shown, "a first fit") {
		t.Error(shown)
	}
}
