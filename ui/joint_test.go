package ui

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
)

// waitTrustOf waits for a status line with the horizon that the scenario has when it is judged on its own.
func (e *explorer) waitTrustOf(s model.Scenario) {
	e.t.Helper()
	trusts, err := model.NewRunner(1<<24).Trust(e.t.Context(), s)
	if err != nil {
		e.t.Fatal(err)
	}
	status := regexp.MustCompile(`(?m)^NMSE .*  trust ` + regexp.QuoteMeta(report.Horizon(trusts[0])))
	e.WaitUntil(status.String(), status.MatchString)
}

func TestOneKeySwitchesToJointInEveryView(t *testing.T) {
	r, err := model.Run(t.Context(), smallScenario(t, "method=joint"))
	if err != nil {
		t.Fatal(err)
	}
	for i, view := range []string{"Overview", "Paths", "Pencil", "Compare", "Lessons"} {
		t.Run(view, func(t *testing.T) {
			e := openSmall(t)
			e.Send(fmt.Sprint(i + 1))
			e.WaitFor(fmt.Sprint("▸", i+1, " ", view))
			e.Send("m")
			e.WaitFor("NMSE "+report.NMSE(r.Outcomes[0]), "  Joint  no prediction", fmt.Sprint("▸", i+1, " ", view))
		})
	}
}

func TestTrustFollowsTheMethodAndTheChannel(t *testing.T) {
	e := openSmall(t, "snr=10")
	e.waitTrustOf(smallScenario(t, "snr=10"))
	e.Send("m")
	e.waitTrustOf(smallScenario(t, "snr=10", "method=joint"))
	e.typeInto("Paths", "0")
	e.WaitFor("trust 0 ms")
}

func TestPathsViewShowsTheBounds(t *testing.T) {
	r, err := model.Run(t.Context(), smallScenario(t))
	if err != nil {
		t.Fatal(err)
	}
	e := openSmall(t)
	e.Send("2")
	want := []string{"± the Cramér–Rao bound", "CRB " + report.Decibels(r.Bound.NMSEDB) + " dB"}
	for _, bound := range r.Bound.Paths {
		for _, thousandths := range []float64{bound.AODDeg, bound.EODDeg, bound.DelayNs, bound.DopplerHz} {
			want = append(want, "±"+report.Digits(1e3*thousandths))
		}
	}
	if screen := e.WaitFor(want...); len(regexp.MustCompile(`±[\d.]`).FindAllString(screen, -1)) != 3*4 {
		t.Errorf("want a bound on every value:\n%s", screen)
	}
}

func TestNoisyClustersHaveNoBound(t *testing.T) {
	s, err := model.Preset("paper-noisy")
	if err != nil {
		t.Fatal(err)
	}
	e := openExplorer(t, Config{Scenario: s}, 120, 44)
	e.WaitFor("no CRB: unresolved")
	e.Send("2")
	if screen := e.WaitFor("Paths: true", "no CRB: unresolved"); strings.Contains(screen, "±") {
		t.Errorf("there is a bound:\n%s", screen)
	}
}

// A lesson's claims can measure neither the bound nor the horizon.
func TestJointLessonIsRightAboutBoundAndTrust(t *testing.T) {
	steps := lesson.BuiltIn()[lesson.Index(lesson.BuiltIn(), "joint")].Steps
	runner := model.NewRunner(64 << 20)
	for _, c := range []struct {
		s               model.Scenario
		leastDB, mostDB float64 // of the error over the bound
	}{
		{steps[0].Scenario, 25, 60},
		{scenariotest.With(t, steps[0].Scenario, "method=joint"), -4, 4},
		{steps[1].Scenario, -4, 4},
		{scenariotest.With(t, steps[1].Scenario, "samples=30"), -4, 4},
	} {
		r, err := runner.Run(t.Context(), c.s)
		if err != nil {
			t.Fatal(err)
		}
		if over := r.Outcomes[0].NMSEDB - r.Bound.NMSEDB; r.Bound.Absent != "" || over < c.leastDB || over > c.mostDB {
			t.Errorf("the error is %.1f dB over the bound in\n%s", over, c.s.TOML())
		}
	}
	if testing.Short() {
		return
	}
	if trusts, err := runner.Trust(t.Context(), steps[3].Scenario); err != nil || trusts[0].HorizonMs < 4 || trusts[0].HorizonMs > 16 {
		t.Errorf("the horizon is %v, want it between the lesson's two CSI delays (error: %v)", trusts, err)
	}
}
