package lesson

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/model"
)

// reader takes one figure from a result. It is NaN if there is none, so that a claim about nothing does not hold.
type reader func(*model.Result) float64

// measure is a figure, with the few words that a goal has room for. A unit has its space before it.
type measure struct {
	label, unit string
	read        reader
}

// measures are what a claim may be about.
var measures = map[string]measure{
	"nmse_db":                   {"NMSE", " dB", ofMethod(nmseDB)},
	"no_prediction_nmse_db":     {"no prediction", " dB", ofNoPrediction(nmseDB)},
	"sgcs":                      {"beam power", "", ofMethod(sgcs)},
	"no_prediction_sgcs":        {"old beam's power", "", ofNoPrediction(sgcs)},
	"rmse_aod_deg":              {"AOD error", "°", ofRMSE(match.AOD)},
	"rmse_eod_deg":              {"EOD error", "°", ofRMSE(match.EOD)},
	"rmse_delay_ns":             {"delay error", " ns", ofRMSE(match.Delay)},
	"rmse_doppler_hz":           {"Doppler error", " Hz", ofRMSE(match.Doppler)},
	"theory_nmse_db":            {"expected NMSE", " dB", ofTheory(func(t model.Theory) float64 { return t.NMSEDB })},
	"theory_rmse_aod_deg":       {"expected AOD error", "°", ofTheory(func(t model.Theory) float64 { return t.RMSE.AODDeg })},
	"theory_rmse_delay_ns":      {"expected delay error", " ns", ofTheory(func(t model.Theory) float64 { return t.RMSE.DelayNs })},
	"dense_gflops":              {"cost", " Gflops", func(r *model.Result) float64 { return r.Scenario.DenseFlops() / 1e9 }},
	"doppler_share":             {"Dopplers' share", "", ofMethod(dopplerShare)},
	"paths_estimated":           {"estimates", "", ofMethod(pathsEstimated)},
	"paths_found":               {"paths found", "", ofMethod(pathsFound)},
	"paths_located":             {"paths located", "", ofMethod(pathsLocated)},
	"paths_aliased":             {"aliased paths", "", pathsAliased},
	"broken_limits":             {"pencil too small", "", ofMethod(pencilTooSmall)},
	"first_eod_deg":             {"strongest EOD", "°", ofMethod(firstEODDeg)},
	"first_turn_deg":            {"turn per subcarrier", "°", ofMethod(firstTurnDeg)},
	"widest_aod_deg":            {"widest AOD", "°", ofMethod(widestAODDeg)},
	"last_singular_db":          {"last singular value", " dB", ofMethod(lastSingularDB)},
	"doppler_error_hz":          {"worst Doppler error", " Hz", worstDopplerErrorHz},
	"unpaired_doppler_error_hz": {"unpaired Doppler error", " Hz", unpairedDopplerErrorHz},
}

func ofMethod(of func(model.Outcome) float64) reader {
	return func(r *model.Result) float64 { return of(r.Outcomes[0]) }
}

func ofNoPrediction(of func(model.Outcome) float64) reader {
	return func(r *model.Result) float64 { return of(r.NoPrediction) }
}

func ofTheory(of func(model.Theory) float64) reader {
	return func(r *model.Result) float64 {
		if theory := r.TheoryOf(r.Outcomes[0]); theory != nil {
			return of(*theory)
		}
		return math.NaN()
	}
}

func ofRMSE(v match.Value) reader {
	return ofMethod(func(o model.Outcome) float64 {
		if o.RMSE == nil {
			return math.NaN()
		}
		return v.Of(*o.RMSE)
	})
}

func pathsEstimated(o model.Outcome) float64 { return float64(len(o.Paths)) }
func pathsFound(o model.Outcome) float64     { return float64(o.Found()) }
func pencilTooSmall(o model.Outcome) float64 { return float64(min(1, len(o.BrokenLimit))) }

func nmseDB(o model.Outcome) float64 {
	if o.Unscored != "" {
		return math.NaN()
	}
	return o.NMSEDB
}

func sgcs(o model.Outcome) float64 {
	if o.Unscored != "" {
		return math.NaN()
	}
	return o.SGCS
}

func dopplerShare(o model.Outcome) float64 {
	if o.ErrorShare == nil {
		return math.NaN()
	}
	return o.ErrorShare.Doppler
}

func pathsLocated(o model.Outcome) (count float64) {
	for _, pair := range o.Nearest {
		if pair.Estimate >= 0 {
			count++
		}
	}
	return count
}

func pathsAliased(r *model.Result) (count float64) {
	for _, p := range r.Truth {
		if p.Aliased != (model.Aliases{}) {
			count++
		}
	}
	return count
}

func firstEODDeg(o model.Outcome) float64 {
	if len(o.Paths) == 0 {
		return math.NaN()
	}
	return o.Paths[0].EODDeg
}

func firstTurnDeg(o model.Outcome) float64 {
	if len(o.Paths) == 0 {
		return math.NaN()
	}
	return -360 * o.Paths[0].DelayNs / 1e9 * o.Estimate.Grid.SpacingHz
}

func widestAODDeg(o model.Outcome) float64 {
	var anglesDeg []float64
	for _, p := range o.Paths {
		anglesDeg = append(anglesDeg, math.Abs(p.AODDeg))
	}
	return largest(anglesDeg)
}

func lastSingularDB(o model.Outcome) float64 {
	if len(o.Paths) == 0 || len(o.Estimate.SingularDB) < len(o.Paths) {
		return math.NaN()
	}
	return o.Estimate.SingularDB[len(o.Paths)-1]
}

func worstDopplerErrorHz(r *model.Result) float64 {
	o := r.Outcomes[0]
	var errorsHz []float64
	for _, pair := range o.Nearest {
		if pair.Estimate >= 0 {
			errorsHz = append(errorsHz, math.Abs(r.Truth[pair.Truth].DopplerHz-o.Paths[pair.Estimate].DopplerHz))
		}
	}
	return largest(errorsHz)
}

// unpairedDopplerErrorHz measures from each true Doppler to the nearest estimate, whichever path that was given to.
func unpairedDopplerErrorHz(r *model.Result) float64 {
	var errorsHz []float64
	for _, truth := range r.Truth {
		nearest := math.Inf(1)
		for _, p := range r.Outcomes[0].Paths {
			nearest = min(nearest, math.Abs(truth.DopplerHz-p.DopplerHz))
		}
		errorsHz = append(errorsHz, nearest)
	}
	return largest(errorsHz)
}

func largest(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return slices.Max(values)
}
