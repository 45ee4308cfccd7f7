package model_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/model"
)

const smallPorts = "rows=4 cols=4 subcarriers=32 samples=16 paths=3 "

func TestTheFirstPortIsTheChannelOfOne(t *testing.T) {
	one := scenariotest.With(t, model.Default(), smallPorts+"phase-noise=3 lost-samples=2 align=phase")
	want, _, _ := one.CSI(t.Context())
	got, _, _ := scenariotest.With(t, one, "ports=4").CSI(t.Context())
	if !slices.Equal(got.Data, want.Data) {
		t.Error("the CSI differs")
	}
}

func TestPortsLowerTheErrorTheBoundAndTheTheory(t *testing.T) {
	for _, faults := range []string{"", "lost-samples=2", "phase-noise=30 align=phase"} {
		gainsDB := map[string][]float64{}
		for seed := range 5 {
			s := scenariotest.With(t, model.Default(), fmt.Sprint(smallPorts, "method=mdmp,joint,pad seed=", seed, " ", faults))
			one, four := scenariotest.Run(t, s), scenariotest.Run(t, scenariotest.With(t, s, "ports=4"))
			for i, o := range one.Outcomes {
				gainsDB[o.Method] = append(gainsDB[o.Method], o.NMSEDB-four.Outcomes[i].NMSEDB)
			}
			if faults == "" && one.Theory.Holds() {
				gainsDB["bound"] = append(gainsDB["bound"], one.Bound.NMSEDB-four.Bound.NMSEDB)
				gainsDB["theory"] = append(gainsDB["theory"], one.Theory.NMSEDB-four.Theory.NMSEDB)
			}
		}
		for name, list := range gainsDB {
			least, most := 2.5, 10.0
			if name == "pad" { // it goes port by port
				least, most = 0, 0
			} else if name == "bound" || name == "theory" {
				least, most = 5, 7
			} else if strings.Contains(faults, "align") { // the first port's error of alignment is that of all
				least, most = 0, 20
			}
			if gain := stats.Median(list); gain < least || gain > most {
				t.Errorf("%q: %s gains %.1f dB", faults, name, list)
			}
		}
	}
}

// linksOf returns a scenario whose links are the ports of a generated channel.
func linksOf(t *testing.T, line string) model.Scenario {
	generator, _ := scenariotest.With(t, model.Default(), line).Generator()
	ports, err := generator.Source().Ports(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	var links []*model.Recording
	for _, h := range ports {
		links = append(links, &model.Recording{Tensor: h})
	}
	s, err := model.Default().WithLinks(links)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestEachLinkIsPredictedAloneOrShared(t *testing.T) {
	s := scenariotest.With(t, linksOf(t, smallPorts+"ports=3 snr=30"), "holdout=2 method=mdmp,joint,auto")
	runner := model.NewRunner(1 << 26)
	for link := range 3 {
		alone := scenariotest.With(t, s, fmt.Sprint("link=", link+1))
		shared, err := s.Sharing(link)
		if err != nil || shared.Recording() != alone.Recording() {
			t.Fatalf("link %d: another recording, or %v", link, err)
		}
		if link == 0 && shared != scenariotest.With(t, alone, "link=all") {
			t.Error("all does not score the first link")
		}
		r, err := runner.Run(t.Context(), shared)
		if err != nil {
			t.Fatal(err)
		}
		for i, o := range scenariotest.Run(t, alone).Outcomes {
			if got := r.Outcomes[i].NMSEDB; got > -25 || got == o.NMSEDB || math.Abs(got-o.NMSEDB) > 3 {
				t.Errorf("link %d, %s: %.2f dB shared, and %.2f dB alone", link, o.Method, got, o.NMSEDB)
			}
		}
	}
}

func TestLinksThatAreNotThereAreRefused(t *testing.T) {
	linked := linksOf(t, smallPorts+"ports=2")
	for _, c := range []struct {
		s          model.Scenario
		line, want string
	}{
		{linked, "link=3", "the file has 2 links"},
		{linked, "link=some", "or all"},
		{linked, "ports=2", "only for a generated channel"},
		{linksOf(t, smallPorts), "link=1", "several links"},
		{model.Default(), "ports=9", "from 1 to 8"},
		{model.Default(), "ports=8 samples=1000", "8 ports of"},
	} {
		if _, err := c.s.With(scenariotest.Settings(c.line)...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want an error that says %q", c.line, err, c.want)
		}
	}
}
