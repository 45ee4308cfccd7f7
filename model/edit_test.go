package model

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
)

const tinyGrid = "rows=2 cols=3 subcarriers=12 samples=4 "

func sameCSI(t *testing.T, a, b Scenario) bool {
	t.Helper()
	first, _, err := a.CSI(t.Context())
	second, _, otherErr := b.CSI(t.Context())
	if err != nil || otherErr != nil {
		t.Fatal(err, otherErr)
	}
	return slices.EqualFunc(first.Data, second.Data, func(x, y complex128) bool { return cmplx.Abs(x-y) < 1e-13 })
}

func TestTheFirstEditKeepsTheCSI(t *testing.T) {
	for _, preset := range Presets() {
		for _, line := range []string{"", "seed=4 delay-spread=50", "paths=2 heading=30"} {
			s := changed(t, preset, tinyGrid+line)
			for _, key := range append([]param.PathKey{param.PathDoppler}, param.PathColumns...) {
				p := ParamOf(key.Of(min(2, len(s.Rays()))))
				edited, err := s.With(p.To(p.Text(s)))
				if err != nil || !edited.source.IsEdited() || !sameCSI(t, edited, s) {
					t.Errorf("%s %s: setting %s to what it is changed the CSI, or failed: %v", s.Name, line, p.Name, err)
				}
			}
		}
	}
}

func TestAPathKeepsItsNumberAndTakesItsValues(t *testing.T) {
	base := changed(t, Default(), tinyGrid)
	before, err := Run(t.Context(), base)
	if err != nil {
		t.Fatal(err)
	}
	const line = "path4.power_db=9 path4.aod_az_deg=12.5 path4.delay_s=1e-7 path4.doppler_hz=-388 seed=7"
	s := changed(t, base, line)
	if s != changed(t, base, line) {
		t.Error("the same edits give unequal scenarios")
	}
	r, err := Run(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	if p := r.Truth[0]; p.Number != 4 || math.Abs(p.AODDeg-12.5)+math.Abs(p.DelayNs-100)+math.Abs(p.DopplerHz+388) > 1e-9 {
		t.Errorf("the strongest path is %+v", p)
	}
	for _, p := range r.Truth[1:] {
		if was := before.Truth[p.Number-1]; p.Ray != was.Ray || p.DopplerHz != was.DopplerHz {
			t.Errorf("path %d was %+v and is %+v", p.Number, was, p)
		}
	}
}

func TestEditsComeBackFromChangesAndFromAFile(t *testing.T) {
	const row = "=-3,0,1e-7,10,5,40,0 "
	for line, most := range map[string]int{
		"path2.aod_az_deg=12":                                     1,
		"path2.delay_ns=100 seed=3 K=5":                           3,
		"seed=5 delay-spread=40 path1.doppler_hz=20 heading=auto": 4,
		"channel=cdl-a path300.power_db=0 path7=none path7=none":  4,
		"path7" + row + "path1=none path6.phase_deg=8":            2,
		"path3" + row + "path7" + row + "paths=4":                 3,
		"channel=clusters-los path9.power_db=0":                   2,
		"paths=0 path1" + row:                                     2,
	} {
		base := changed(t, Presets()[0], tinyGrid)
		s := changed(t, base, line)
		settings, file, ok := s.Changes(base)
		again, err := base.With(settings...)
		if err != nil || !ok || file != "" || len(settings) > most || !sameCSI(t, again, s) {
			t.Errorf("%q gave %v, %q, %v, %v", line, settings, file, ok, err)
		}
		saved, err := Parse(s.TOML())
		if err != nil || !sameCSI(t, saved, s) {
			t.Errorf("%q has other CSI once saved: %v", line, err)
		}
		settings, _, ok = saved.WithoutPathFile().Changes(base)
		if spelled, err := base.With(settings...); err != nil || !ok || !sameCSI(t, spelled, s) {
			t.Errorf("%q is spelled out as %v: %v", line, settings, err)
		}
	}
}

func TestAFileEditsAPathAfterItsOtherKeys(t *testing.T) {
	want := changed(t, Default(), "paths=2 seed=3 path2.delay_s=1e-7")
	for _, key := range []string{"path2.delay_s", `"path2.delay_s"`} {
		if s, err := Parse(key + " = 1e-7\nseed = 3\npaths = 2"); err != nil || s != want {
			t.Errorf("%s gave %v, %v", key, s.Rays(), err)
		}
	}
}

func TestBadEditsNameTheirCause(t *testing.T) {
	for line, want := range map[string]string{
		"path7.power_db=0":      "no path 7: the channel has 6",
		"path0.power_db=0":      "numbered from 1",
		"path8=0,0,0,0,0,0,0":   "no path 8",
		"path1.height=2":        "aod_az_deg",
		"path1.delay_s=100":     "from 0 to 0.001 s",
		"path1.doppler_hz=390":  "at most 389.16 either way",
		"path1=1,2,3":           "with commas",
		"path1=nan,0,0,0,0,0,0": "power_db is NaN",
		"channel=cdl-d delay-spread=100000 path1.power_db=0": "cannot become a list",
		"paths=1 path1=none":                         "the last path",
		"path1.power_db=0 channel=cdl-a":             "set the channel first",
		"channel=list path1.power_db=0":              "needs a list",
		"channel=cdl-a paths=1000 path1.power_db=0":  "at most 460",
		"paths=1024 path1025=0,0,1e-7,10,5,40,0":     "limit of 1024",
		"path99999999999999999999999.aod_az_deg=100": "not a parameter",
	} {
		if _, err := Default().With(settingsOf(line)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", line, err, want)
		}
	}
}

func TestAValueBesideAnotherPathSpansTheGap(t *testing.T) {
	pair, err := Preset("pair")
	if err != nil {
		t.Fatal(err)
	}
	aod := ParamOf(param.PathAOD.Of(2))
	for line, want := range map[string][3]float64{
		"":                      {10, 15, 0.1},
		"path2.aod_az_deg=10.2": {10, 15, 0.1},
		"path2.aod_az_deg=2":    {0, 10, 0.2},
		"path2.aod_az_deg=50":   {-90, 90, 1},
		"path2.delay_ns=500":    {-90, 90, 1},
	} {
		if low, high, step := aod.Span(changed(t, pair, line)); [3]float64{low, high, step} != want {
			t.Errorf("%q spans %g to %g in steps of %g, want %v", line, low, high, step, want)
		}
	}
	far := changed(t, pair, "path2.aod_az_deg=50.3")
	if up, down := aod.Stepped(far, 1, false), aod.Stepped(far, -1, true); up.Value != "51" || down.Value != "41" {
		t.Errorf("50.3 steps to %v and %v", up, down)
	}
}
