package diagnose

import (
	"fmt"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/receiver/impair"
	"github.com/mdmp-explorer/mdmp/model"
)

const (
	// noticedDB is the error above which a receiver's fault is named. Under it, the fault has cost nothing of use.
	noticedDB = -20
	// mostGrowth is how many times its own share of the power a fault can cost, through the Dopplers that it bends.
	// More blames a slight fault for a hopeless channel; less blames the channel for a fault.
	mostGrowth = 8
)

// explainReceiver names the receiver's largest fault, if that is large enough to account for the error.
func explainReceiver(s model.Scenario, o model.Outcome) (diagnosis Diagnosis, found bool) {
	if o.NMSEDB < noticedDB || o.Method == method.None {
		return Diagnosis{}, false
	}
	largest := min(1, stats.PowerRatio(o.NMSEDB)) / mostGrowth
	consider := func(share float64, cause Cause, format string, values ...any) {
		if share > largest {
			largest = share
			diagnosis = Diagnosis{cause, fmt.Sprintf(format, values...)}
		}
	}
	if degrees := s.Value(param.CalibrationError); method.Named(o.Method).HasConditions() {
		consider(scattered(degrees), Uncalibrated,
			"A calibration error of %g° makes the panel uneven, and the pencils need an even one: try joint or pad.",
			degrees)
	}
	if degrees := s.Value(param.PhaseNoise); align.Mode(s.Value(param.Align)) == align.None {
		consider(scattered(degrees), PhaseNoise,
			"Phase noise of %g° on each sample blurs the Dopplers: set Align to phase.", degrees)
	}
	lost := s.Value(param.LostSamples)
	samples := float64(s.Grid().Samples)
	if impair.LostAs(s.Value(param.LostAs)) == impair.AsZeros {
		consider(lost/samples, LostSamples,
			"%g of %g samples are lost, and their zeros are taken for CSI: set Lost as to missing.", lost, samples)
	} else if 2*lost > samples { // fewer are bridged at little cost
		consider(lost/samples, LostSamples,
			"With %g of the %g samples lost, too few are left to give the Dopplers: add samples.", lost, samples)
	}
	return diagnosis, diagnosis.Cause != Healthy
}

// scattered returns the share of a wave's power that Gaussian phase errors of that RMS take out of it: 1 − e^(−σ²).
func scattered(degrees float64) float64 {
	radians := degrees * math.Pi / 180
	return -math.Expm1(-radians * radians)
}
