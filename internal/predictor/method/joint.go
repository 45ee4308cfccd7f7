package method

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint"
)

// Joint names the method that is suggested where MDMP cannot part the rays.
const Joint = "joint"

var jointMethod = Method{
	Name:        Joint,
	Title:       "Joint",
	About:       "A fit of all the paths to the whole tensor. Not in the paper.",
	Reads:       []param.ID{param.Order, param.Drift},
	TakesHoles:  true,
	SharesPaths: true,
	fit:         fitJoint,
	needEntries: jointNeed,
}

type jointPredictor struct{ model *joint.Model }

func (p jointPredictor) Predict(ctx context.Context, dst []complex128, csiDelayS float64) {
	p.model.Predict(ctx, dst, csiDelayS)
}

func fitJoint(ctx context.Context, in Input, settings Settings) (Model, error) {
	options := joint.Options{MaxPaths: settings.Order, Drift: settings.Drift, Aligned: in.Aligned != align.None}
	if in.OnDraft != nil && in.place() == 0 {
		options.OnDraft = func(draft *joint.Model) { in.OnDraft(jointModel(draft)) }
	}
	fitted, err := remembered(ctx, in.joint, settings.Options, func() ([]*joint.Model, error) {
		return joint.EstimatePorts(ctx, in.Ports(), options)
	})
	if err != nil {
		return Model{}, err
	}
	return jointModel(fitted[in.place()]), nil
}

func jointModel(m *joint.Model) Model {
	// A path has a row of its gate's covariance, which is some 40 paths wide, and its replicas.
	const bytesPerPath = 16 << 10
	return Model{
		Predictor: jointPredictor{m},
		Bytes:     bytesPerPath * len(m.Paths),
		Notes:     m.Notes,
		Paths:     &Paths{List: m.Paths, SNRDB: m.SNRDB, WeakestDB: m.ThresholdDB},
		ExpectedError: func(ctx context.Context, csiDelayS float64) float64 {
			return m.Predict(ctx, nil, csiDelayS)
		},
	}
}
