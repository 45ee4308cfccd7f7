package impair

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func ones(samples, subcarriers, antennas int) *csi.Tensor {
	g := csi.Grid{Samples: samples, Subcarriers: subcarriers, Rows: 1, Cols: antennas}
	return &csi.Tensor{Grid: g, Data: slices.Repeat([]complex128{1}, samples*g.SampleSize())}
}

func phaseDeg(z complex128) float64 { return cmplx.Phase(z) * 180 / math.Pi }

func gainDB(z complex128) float64 { return 20 * math.Log10(cmplx.Abs(z)) }

// wantRMS allows 5%, which is over four standard deviations for 4000 draws.
func wantRMS(t *testing.T, values []complex128, part func(complex128) float64, want float64) {
	t.Helper()
	sum := 0.0
	for _, z := range values {
		sum += part(z) * part(z)
	}
	if got := math.Sqrt(sum / float64(len(values))); !(math.Abs(got-want) <= 0.05*want+1e-12) {
		t.Errorf("the RMS is %g, want %g", got, want)
	}
}

func TestAnIdealReceiverChangesNothing(t *testing.T) {
	h := ones(3, 2, 2)
	Receiver{}.Spoil(h, Receiver{}.Chains(2, 1), 1)
	if !slices.Equal(h.Data, ones(3, 2, 2).Data) || h.Missing.Any() {
		t.Errorf("got %+v", h)
	}
}

func TestCalibrationErrorsHaveTheirStatedSize(t *testing.T) {
	for _, c := range []struct{ phaseDeg, gainDB float64 }{{5, 0.5}, {30, 2}} {
		chains := Receiver{CalibrationDeg: c.phaseDeg}.Chains(4000, 1)
		wantRMS(t, chains, phaseDeg, c.phaseDeg)
		wantRMS(t, chains, gainDB, c.gainDB)
	}
}

func TestEachAntennaKeepsItsChain(t *testing.T) {
	h := ones(2, 2, 3)
	chains := Chains{2, 1i, -1}
	Receiver{}.Spoil(h, chains, 1)
	if !slices.Equal(h.Data, slices.Repeat(chains, 4)) {
		t.Errorf("got %v", h.Data)
	}
}

func TestPhaseNoiseTurnsEachSampleAsAWhole(t *testing.T) {
	h := ones(4000, 2, 2)
	Receiver{PhaseNoiseDeg: 20}.Spoil(h, nil, 1)
	wantRMS(t, h.Data, phaseDeg, 20)
	wantRMS(t, h.Data, gainDB, 0)
	for sample := range h.Grid.Samples {
		if values := h.Sample(sample); len(slices.Compact(values)) != 1 {
			t.Fatalf("sample %d has several phases", sample)
		}
	}
}

func TestTurningAFaultUpScalesTheSameErrors(t *testing.T) {
	slight, severe := ones(20, 1, 1), ones(20, 1, 1)
	Receiver{PhaseNoiseDeg: 2}.Spoil(slight, nil, 7)
	Receiver{PhaseNoiseDeg: 6, LostSamples: 3}.Spoil(severe, nil, 7)
	for sample, z := range severe.Data {
		if z != 0 && math.Abs(phaseDeg(z)-3*phaseDeg(slight.Data[sample])) > 1e-9 {
			t.Errorf("sample %d turns by %g° and %g°", sample, phaseDeg(slight.Data[sample]), phaseDeg(z))
		}
	}
}

func TestLostSamplesAreZerosAndNeverTheLast(t *testing.T) {
	for asked, want := range map[int]int{1: 1, 4: 4, 99: 5} {
		for seed := range uint64(10) {
			told, untold := ones(6, 1, 1), ones(6, 1, 1)
			Receiver{LostSamples: asked}.Spoil(told, nil, seed)
			Receiver{LostSamples: asked, Lost: AsZeros}.Spoil(untold, nil, seed)
			var zeros []int
			for sample, z := range told.Data {
				if z == 0 {
					zeros = append(zeros, sample)
				}
			}
			if len(zeros) != want || told.Data[5] == 0 || !slices.Equal(told.Missing.Samples, zeros) {
				t.Errorf("%d lost: got %v, with %v missing", asked, told.Data, told.Missing.Samples)
			}
			if !slices.Equal(untold.Data, told.Data) || untold.Missing.Any() {
				t.Errorf("%d lost as zeros: got %v, with %v missing", asked, untold.Data, untold.Missing.Samples)
			}
		}
	}
}
