package report

import (
	"math"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
)

func seriesNamed(c chart.Chart, name string) chart.Series {
	if at := slices.IndexFunc(c.Series, func(s chart.Series) bool { return s.Name == name }); at >= 0 {
		return c.Series[at]
	}
	return chart.Series{}
}

func TestAnAliasedPathHasItsRingWhereItIsAndAMarkWhereItIsSeen(t *testing.T) {
	// The rows are 0.8 wavelengths apart, the tones 360 kHz and the samples 0.5 ms.
	seenEOD := 180 / math.Pi * math.Asin(math.Sin(50*math.Pi/180)-1/0.8)
	r := smallResult(t, "paths=1 speed=500 snr=40 drift=doppler path1.aod_el_deg=50 path1.delay_ns=3000 path1.doppler_hz=1200")
	picture := DrawPaths(r, nil, PathPicture{}, PathLook{})
	const alias = "as the grid sees it"
	for _, value := range []struct {
		name string
		got  []float64
		axis chart.Axis
		want float64
	}{
		{"EOD", seriesNamed(picture.Angles, "true").Y, picture.Angles.Y, 50},
		{"EOD's alias", seriesNamed(picture.Angles, alias).Y, picture.Angles.Y, seenEOD},
		{"delay", seriesNamed(picture.Dopplers, "true").X, picture.Dopplers.X, 3000},
		{"delay's alias", seriesNamed(picture.Dopplers, alias).X, picture.Dopplers.X, 3000 - 1e6/360},
		{"Doppler", seriesNamed(picture.Dopplers, "true").Y, picture.Dopplers.Y, 1200},
		{"Doppler's alias", seriesNamed(picture.Dopplers, alias).Y, picture.Dopplers.Y, 1200 - 2000},
	} {
		share := value.axis.Share(value.want)
		if len(value.got) != 1 || math.Abs(value.got[0]-value.want) > 1e-6 || share < 0 || share > 1 {
			t.Errorf("the %s is at %v on %v, want %g", value.name, value.got, value.axis, value.want)
		}
	}
}

func TestTheMarksAgreeWithTheCount(t *testing.T) {
	nearButNotFound := 0
	for _, settings := range []string{"order=2", "order=6", "paths=6 order=3", "paths=8 snr=-5", "paths=12 snr=0"} {
		r := smallResult(t, settings)
		o := r.Outcomes[0]
		for _, row := range PathRows(r, o) {
			if row.Status > Aliased && row.Status < Missed {
				nearButNotFound++
			}
		}
		picture := DrawPaths(r, nil, PathPicture{}, PathLook{TrueScale: true})
		for _, c := range []chart.Chart{picture.Angles, picture.Dopplers} {
			count := func(name string) int { return len(seriesNamed(c, name).X) }
			if count("estimate") != o.Found() || count("missed") != len(r.Truth)-o.Found() || count("false") != len(o.Paths)-o.Found() {
				t.Errorf("%s: %s, but the %s have %d estimates, %d missed and %d false",
					settings, PathCount(r, o), c.Name, count("estimate"), count("missed"), count("false"))
			}
		}
	}
	if nearButNotFound == 0 {
		t.Error("no case has an estimate that is near its path and yet false")
	}
}
