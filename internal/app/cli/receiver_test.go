package cli

import (
	"math/cmplx"
	"strings"
	"testing"
)

func TestFindingsComeFirstAndHolesAreLeftOut(t *testing.T) {
	t.Chdir(t.TempDir())
	generate(t, "-o h.npz")
	shape, values := firstArray(t, "h.npz")
	size := len(values) / shape[0]
	for i := range size {
		values[4*size+i] = cmplx.NaN()
	}
	saveArray(t, "lost.npy", values, shape...)
	const flags = "lost.npy --axes t,f,v,h --holdout 2 --trust=false"
	const finding = "Sample 4 is empty or lost"

	if _, _, stderr := command(t, "predict "+flags); !strings.Contains(stderr, "found: "+finding) {
		t.Errorf("the reading says %q", stderr)
	}
	p := predicted(t, flags+" --time-range 1:")
	if got := *p.Results[0].NMSEDB; got > -15 || !strings.Contains(strings.Join(p.Warnings, ""), finding) {
		t.Errorf("%.1f dB, with %q", got, p.Warnings)
	}
	_, clean := firstArray(t, "h.npz")
	saveArray(t, "clean.npy", clean, shape...)
	if p := predicted(t, "clean.npy --axes t,f,v,h --trust=false"); len(p.Warnings) > 0 {
		t.Errorf("of a clean file it says %q", p.Warnings)
	}
	if p := predicted(t, flags+" --check false"); strings.Contains(strings.Join(p.Warnings, ""), finding) {
		t.Errorf("unchecked, it says %q", p.Warnings)
	}
}

func TestAdviceToAlignGoesOnceItIsFollowed(t *testing.T) {
	t.Chdir(t.TempDir())
	generate(t, "--phase-noise 90 -o h.npz")
	const flags = "h.npz --csi-delay 2 --trust=false"
	if p := predicted(t, flags); !strings.Contains(strings.Join(p.Warnings, ""), "--align phase") {
		t.Errorf("it says %q", p.Warnings)
	}
	if p := predicted(t, flags+" --align phase"); *p.Results[0].NMSEDB > -15 || len(p.Warnings) > 0 {
		t.Errorf("aligned: %.1f dB, with %q", *p.Results[0].NMSEDB, p.Warnings)
	}
}
