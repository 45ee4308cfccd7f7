package method

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// MDMP names the default method.
const MDMP = "mdmp"

var mdmpMethod = Method{
	Name:        MDMP,
	Title:       "MDMP",
	About:       "The paper's two matrix pencils, paired by angle.",
	Reads:       []param.ID{param.L, param.R, param.K, param.Q, param.Order, param.OrderRule, param.Drift},
	SharesPaths: true,
	fit:         fitMDMP,
	needEntries: mdmpNeed,
}

func fitMDMP(ctx context.Context, in Input, settings Settings) (Model, error) {
	result, err := in.estimate(ctx, settings.Options)
	if err != nil {
		return Model{}, err
	}
	return Model{
		Predictor: PathSum(result.Grid, result.Paths),
		Bytes:     2 * linalg.ComplexBytes * result.Grid.Antennas() * len(result.Paths),
		Notes:     result.Notes,
		Paths:     &Paths{List: result.Paths, SNRDB: result.SNRDB, WeakestDB: result.ThresholdDB},
		Pencil:    result,
	}, nil
}

func (in Input) estimate(ctx context.Context, options mdmpcore.Options) (_ *mdmpcore.Result, err error) {
	if in.estimator == nil {
		in.estimator, err = mdmpcore.NewPortsEstimator(in.Ports())
		if err != nil {
			return nil, err
		}
	}
	results, err := in.estimator.MDMPPorts(ctx, options)
	if err != nil {
		return nil, err
	}
	return results[in.place()], nil
}

// PathSum returns the Predictor that lets the paths run on. It is a Narrower.
func PathSum(g csi.Grid, paths []csi.Path) Predictor {
	return pathSum{grid: g, paths: paths, channel: wave.NewChannel(g, paths)}
}

type pathSum struct {
	grid    csi.Grid
	paths   []csi.Path
	channel *wave.Channel
}

// SummedPaths returns the paths of a Predictor that came from PathSum, and else nil.
func SummedPaths(p Predictor) []csi.Path {
	sum, _ := p.(pathSum)
	return sum.paths
}

func (p pathSum) Predict(ctx context.Context, dst []complex128, csiDelayS float64) {
	p.channel.At(ctx, dst, p.grid.LastTimeS()+csiDelayS)
}

func (p pathSum) Narrow(subcarrier int) Predictor {
	narrow := p.grid
	narrow.Subcarriers = 1
	narrow.CentreHz = p.grid.OffsetHz(subcarrier)
	return PathSum(narrow, p.paths)
}
