package ui

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

func (d driver) wantShown(t *testing.T, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !regexp.MustCompile(text).MatchString(d.View()) {
			t.Fatalf("%q is not in\n%s", text, d.View())
		}
	}
}

func (d driver) press(key tea.KeyType) { d.send(tea.KeyMsg{Type: key}) }

func TestTheTheoryComesFirstAndTheDrawsStop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDriver(t, Config{Scenario: smallScenario(t)}, 80, 24)
		defer d.Stop()
		d.typeKeys("3")
		d.pass(job.KeyRest / 4)
		d.wantShown(t, "─ theory", "N/3", "2N/3", "no theory", "Delay weights: 1.12×", "the pencil", "1 sample of 12")
		d.pass(time.Minute)
		d.wantShown(t, `\d\d draws `, "NMSE .*over cost", "◆")
		if count := d.pass(time.Hour); count > 0 {
			t.Errorf("%d messages came after the draws", count)
		}

		d.typeKeys("Hd")
		d.pass(job.KeyRest / 4)
		d.wantShown(t, `\d\d draws `, `Draw +1 `)
		if strings.Contains(d.View(), "weights: 1.12×") {
			t.Error("the weights do not follow K")
		}
		d.typeKeys("x")
		d.pass(time.Minute)
		d.wantShown(t, "5 seeds", "Each seed")
	})
}

func TestLostPathsGetAChart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDriver(t, Config{Scenario: smallScenario(t, "subcarriers=12 samples=6")}, 80, 24)
		defer d.Stop()
		d.Select(model.ParamOf(param.SNR))
		d.typeKeys("3")
		d.pass(time.Minute)
		d.wantShown(t, `All found \(%\)`, "no theory")
	})
}

func TestAPointOfTheMapAndOfTheFrontIsAdopted(t *testing.T) {
	for _, settings := range []string{"snr=30", "snr=inf"} {
		synctest.Test(t, func(t *testing.T) {
			start := smallScenario(t, "subcarriers=12 samples=8", settings)
			d := newDriver(t, Config{Scenario: start}, 80, 24)
			defer d.Stop()
			d.typeKeys("g")
			d.pass(time.Minute)
			d.typeKeys("hj")
			d.wantShown(t, "K across, L up", "K = [45], L = 2: ")
			d.press(tea.KeyEnter)
			if p := d.Scenario.Options().Pencil; p.L != 2 || p.K >= start.Options().Pencil.K {
				t.Errorf("the map gave %+v", d.Scenario.Options())
			}

			d.typeKeys("b")
			d.pass(time.Minute)
			d.typeKeys(strings.Repeat("l", 60))
			d.press(tea.KeyEnter)
			d.pass(time.Minute)
			p := d.Scenario.Options().Pencil
			sizes := fmt.Sprintf("%d, %d, %d, %d", p.L, p.R, p.K, p.Q)
			d.wantShown(t, "◆ best +"+sizes, "● now +"+sizes)
			if strings.Contains(d.View(), "no theory") == start.HasNoise() {
				t.Errorf("%s: it does not say how it searched:\n%s", settings, d.View())
			}
		})
	}
}

func TestEverythingComparesWithThePin(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDriver(t, Config{Scenario: smallScenario(t)}, 120, 36)
		defer d.Stop()
		d.pass(time.Second)
		for _, keys := range []string{" ", "h", "h"} {
			d.typeKeys(keys)
			d.pass(time.Second)
		}
		d.wantShown(t, "From the pin, K 16 → 14: expect", `\(pin -`, "╎pin")
		d.typeKeys("3")
		d.pass(time.Minute)
		d.wantShown(t, "◇ pin")
		d.typeKeys("j")
		d.pass(time.Minute)
		d.typeKeys("z")
		d.wantShown(t, "pin: K 16")
	})
}

func TestASlowTheoryFollowsItsResult(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := smallScenario(t, "rows=6 cols=6 paths=14 snr=50")
		if mustRun(t, s).Theory != nil {
			t.Fatal("the run waits for the theory")
		}
		d := newDriver(t, Config{Scenario: s}, 120, 36)
		defer d.Stop()
		d.pass(job.KeyRest / 4)
		d.wantShown(t, "▒unread")
	})
}

func TestThePencilViewBearsOddScenarios(t *testing.T) {
	if testing.Short() {
		t.Skip("layout only, and a minute under the race detector")
	}
	for _, settings := range []string{"snr=inf", "rows=1 cols=1 paths=1", "subcarriers=1", "paths=0 samples=1", "method=pad"} {
		synctest.Test(t, func(t *testing.T) {
			s := smallScenario(t, "rows=2 cols=3 subcarriers=6 samples=4 paths=2", settings)
			d := newDriver(t, Config{Scenario: s}, 80, 24)
			defer d.Stop()
			d.typeKeys("3")
			for i, id := range []param.ID{param.Rows, param.L, param.R, param.K, param.Q, param.SNR, param.Draw, param.Method} {
				d.Select(model.ParamOf(id))
				for j, keys := range []string{"o", "g", "bo"} {
					size := tea.WindowSizeMsg{Width: widget.MinWidth + 9*i*j, Height: widget.MinHeight + 2*i*((j+1)%3)}
					d.send(size)
					d.typeKeys(keys)
					d.pass(time.Minute)
					lines := strings.Split(d.View(), "\n")
					isTooWide := func(line string) bool { return screen.Width(line) > size.Width }
					if len(lines) > size.Height || slices.ContainsFunc(lines, isTooWide) || regexp.MustCompile("NaN|Inf|Searching|Running").MatchString(d.View()) {
						t.Fatalf("%s, %s, %q:\n%s", settings, id, keys, d.View())
					}
				}
				d.press(tea.KeyEsc)
			}
		})
	}
}
