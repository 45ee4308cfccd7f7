package ui

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/ui/internal/job"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

var verdictPattern = regexp.MustCompile(`At ([\d.]+) ms .* loses ([\d.]+) dB.* stale\D* ([\d.]+) dB`)

// waitBeamsAt returns what the predicted and the stale beam lose at that moment.
func (e *explorer) waitBeamsAt(timeMs string) (predictedDB, staleDB float64) {
	e.t.Helper()
	found := verdictPattern.FindStringSubmatch(e.WaitFor("At " + timeMs + " ms"))
	predictedDB, _ = strconv.ParseFloat(found[2], 64)
	staleDB, _ = strconv.ParseFloat(found[3], 64)
	return predictedDB, staleDB
}

func TestTheStaleBeamLeavesTheUserAndThePredictedOneStays(t *testing.T) {
	e := openSmall(t, "csi-delay=0")
	e.Send("6")
	e.WaitFor("▸6 Channel", "now", "samples", "true", "MDMP", "stale", "user")
	if predicted, stale := e.waitBeamsAt("0.0"); predicted > 0.1 || stale > 0.1 {
		t.Errorf("fresh CSI loses %g and %g dB", predicted, stale)
	}
	e.Send(strings.Repeat(">", 16))
	if predicted, stale := e.waitBeamsAt("2.0"); predicted > 0.1 || stale < 2 {
		t.Errorf("after 2 ms the prediction loses %g dB, and stale CSI %g dB", predicted, stale)
	}
	e.typeInto("CSI delay", "3")
	e.waitBeamsAt("3.0")
}

func TestAntennaAndSubcarrierWrapRound(t *testing.T) {
	e := openSmall(t)
	e.Send("6")
	e.WaitFor("antenna 1 (row 1, column 1), subcarrier 17")
	e.Send("ttttt", "w")
	e.WaitFor("antenna 6 (row 2, column 2), subcarrier 18")
	e.Send("TTTTTT", strings.Repeat("W", 18))
	e.WaitFor("antenna 16 (row 4, column 4), subcarrier 32")
	e.typeInto("Subcarriers", "5")
	e.WaitFor("antenna 16 (row 4, column 4), subcarrier 1 ")
}

func TestALessonPicksAmongTheChannelsCharts(t *testing.T) {
	e := openExplorer(t, Config{Scenario: smallScenario(t), Lesson: "stale"}, 80, 24)
	e.Send("]")
	e.WaitFor("step 2 of", "Channel over time (ms)")
	e.Send("]")
	e.WaitFor("step 3 of", "Beam power (%) over position", "user")
	e.WaitGone("Channel over time")
}

func (d driver) momentMs(t *testing.T) float64 {
	t.Helper()
	found := verdictPattern.FindStringSubmatch(d.View())
	if found == nil {
		t.Fatalf("no beams in\n%s", d.View())
	}
	timeMs, _ := strconv.ParseFloat(found[1], 64)
	return timeMs
}

func TestTimeRunsOnlyWhileItPlays(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDriver(t, Config{Scenario: smallScenario(t)}, 120, 36)
		defer d.Stop()
		wantStill := func(after string) {
			t.Helper()
			d.pass(time.Second)
			if count := d.pass(time.Minute); count > 0 {
				t.Errorf("%d messages came after %s", count, after)
			}
		}
		d.typeKeys("6")
		wantStill("opening")

		d.typeKeys("r")
		d.pass(3 * time.Second)
		d.typeKeys("r")
		paused := d.momentMs(t)
		wantStill("a pause")
		if paused <= 0 || paused >= 4 || d.momentMs(t) != paused {
			t.Errorf("it paused at %g ms, and stands at %g ms", paused, d.momentMs(t))
		}

		d.typeKeys("r")
		d.pass(time.Second)
		if d.momentMs(t) <= paused {
			t.Errorf("from %g ms it went on to %g ms", paused, d.momentMs(t))
		}
		d.pass(time.Minute)
		wantStill("the end")
		if d.momentMs(t) != 4 {
			t.Errorf("it ended at %g ms, not at the CSI delay", d.momentMs(t))
		}

		d.typeKeys("r2")
		wantStill("leaving the view")
	})
}

func TestPlayIsNotLostWhileTheViewOpens(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDriver(t, Config{Scenario: smallScenario(t)}, 120, 36)
		defer d.Stop()
		d.typeKeys("6r")
		d.pass(3 * time.Second)
		if playedMs := d.momentMs(t); playedMs <= 0 || playedMs >= 4 {
			t.Errorf("the beams stand at %g ms", playedMs)
		}
	})
}

func TestAFollowerSeesTheSameChannelWithoutATimer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		presenter := newDriver(t, Config{Scenario: smallScenario(t)}, 120, 36)
		follower := newDriver(t, Config{Scenario: smallScenario(t, "seed=9")}, 120, 36)
		defer presenter.Stop()
		defer follower.Stop()
		presenter.typeKeys("6")
		presenter.pass(time.Second)
		presenter.typeKeys("ttWr")
		presenter.pass(2 * time.Second)

		follower.Follow(presenter.Snapshot())
		follower.send(job.Event(func() {}))
		follower.pass(time.Second)
		if count := follower.pass(time.Minute); count > 0 {
			t.Errorf("the follower had %d messages of its own", count)
		}
		body := func(d driver) string { return strings.Join(strings.Split(d.View(), "\n")[1:32], "\n") }
		if body(follower) != body(presenter) || !strings.Contains(body(follower), "antenna 3") {
			t.Errorf("the follower shows\n%s\nand the presenter\n%s", body(follower), body(presenter))
		}
	})
}

func TestChannelAndPathsViewsBearOddScenarios(t *testing.T) {
	for _, settings := range []string{
		"rows=1 cols=1", "cols=1", "subcarriers=1", "samples=1", "paths=0", "speed=0 snr=inf", "speed=5000",
		"csi-delay=1000", "method=pad csi-delay=0.3", "method=none", "method=prony samples=3", "snr=-40 order=9",
	} {
		synctest.Test(t, func(t *testing.T) {
			d := newDriver(t, Config{Scenario: smallScenario(t, strings.Fields(settings)...)}, 80, 24)
			defer d.Stop()
			for _, keys := range []string{"6", "T>w", "2", "]oO"} {
				for _, size := range [][2]int{{widget.MinWidth, widget.MinHeight}, {120, 36}, {200, 55}} {
					d.typeKeys(keys)
					d.send(tea.WindowSizeMsg{Width: size[0], Height: size[1]})
					d.pass(time.Second)
					if shown := d.View(); regexp.MustCompile(`NaN|Inf|Estimating`).MatchString(shown) {
						t.Fatalf("%s:\n%s", fmt.Sprint(settings, keys, size), shown)
					}
				}
			}
		})
	}
}
