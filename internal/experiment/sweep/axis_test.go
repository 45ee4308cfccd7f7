package sweep

import (
	"strings"
	"testing"
)

func TestParseAxis(t *testing.T) {
	for written, want := range map[string]string{
		"K=20:60:20":           "20 40 60",
		"K=20:70:20":           "20 40 60",
		"L=2:4":                "2 3 4",
		" snr = -10:0:5, INF":  "-10 -5 0 inf",
		"snr=10:-10:-10":       "10 0 -10",
		"dv=0.1:0.3:0.1":       "0.1 0.2 0.3",
		"speed=10m/s,50":       "36 50",
		"carrier=3500MHz,28":   "3.5GHz 28GHz",
		"csi_delay_ms=500us:2": "0.5 1 1.5 2",
		"order=auto,3":         "auto 3",
		"drift=off,measured":   "off measured",
		"rows=0,999":           "0 999",
	} {
		if axis, err := ParseAxis(written); err != nil || strings.Join(axis.Values, " ") != want {
			t.Errorf("%q: got %q, %v; want %s", written, axis.Values, err, want)
		}
	}
}

func TestParseAxisRefuses(t *testing.T) {
	for written, want := range map[string]string{
		"K": "NAME=FROM:TO:STEP", "K=": "NAME=FROM:TO:STEP", "kay=1": "not a parameter", "K=1:2:3:4": "FROM:TO:STEP",
		"K=1:9:0": "never reaches", "K=9:1": "never reaches", "K=1:9:-1": "never reaches", "K=many": "many",
		"snr=0:inf": "limit", "seed=1:100001": "limit", "seed=1:60000,1:60000": "limit", "drift=up": "one of", "snr=auto": "auto",
	} {
		if _, err := ParseAxis(written); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", written, err, want)
		}
	}
}

func FuzzParseAxis(f *testing.F) {
	for _, written := range []string{"K=20:60:20", "snr=10:-10:-2.5,inf", "carrier=1GHz:2GHz:500MHz", "method=mdmp", "order=auto"} {
		f.Add(written)
	}
	f.Fuzz(func(t *testing.T, written string) {
		axis, err := ParseAxis(written)
		if err != nil {
			return
		}
		if len(axis.Values) < 1 || len(axis.Values) > MaxValues {
			t.Fatalf("%q has %d values", written, len(axis.Values))
		}
		if again, err := ParseAxis(axis.Name + "=" + axis.Values[0]); err != nil || again.Values[0] != axis.Values[0] {
			t.Fatalf("%q: its value %q reads back as %q, %v", written, axis.Values[0], again.Values, err)
		}
	})
}
