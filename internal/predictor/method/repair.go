package method

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/receiver/repair"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// evenInput is a history on a full, even grid, and its place in the one that was observed.
type evenInput struct {
	input    Input
	repaired *repair.Repaired
}

// repaired returns the history on a full, even grid. The methods that need one share it.
func (in Input) repaired(ctx context.Context) (evenInput, error) {
	key := in.port
	if in.ports != nil {
		key = allPorts
	}
	even, err := remembered(ctx, in.even, key, func() (even evenInput, err error) {
		var ports []*csi.Tensor
		for _, h := range observed.InCommon(in.Ports()) { // with the same holes, they come to the same grid
			even.repaired, err = repair.Even(ctx, h)
			if err != nil {
				return even, err
			}
			ports = append(ports, even.repaired.Tensor)
		}
		even.input, err = NewInput(ports...)
		return even, err
	})
	even.input = even.input.OfPort(in.place())
	return even, err
}

// fitRepaired fits the method to the repaired history, and returns its model on the original grid.
func (m Method) fitRepaired(ctx context.Context, in Input, settings Settings) (Model, error) {
	even, err := in.repaired(ctx)
	if err != nil {
		return Model{}, err
	}
	for _, aheadS := range in.AheadS {
		even.input.AheadS = append(even.input.AheadS, aheadS+even.repaired.LagS())
	}
	model, err := m.fit(ctx, even.input, settings.within(even.input.Tensor.Grid))
	if err != nil {
		return Model{}, err
	}
	original := in.Tensor.Grid
	model = restore(model, even.repaired, original)
	if m.WholeSteps && original.TimesS != nil {
		model.Predictor = newBetweenSteps(ctx, model.Predictor, even.input.Tensor)
	}
	note := m.Title + " needs a full, even grid: " + even.repaired.Note + "."
	model.Notes = append([]string{note}, model.Notes...)
	return model, nil
}

// within shrinks each pencil size to its axis, which the repair may have cut.
func (s Settings) within(g csi.Grid) Settings {
	s.Pencil.L = min(s.Pencil.L, g.Cols)
	s.Pencil.R = min(s.Pencil.R, g.Rows)
	s.Pencil.K = min(s.Pencil.K, g.Subcarriers)
	s.Pencil.Q = min(s.Pencil.Q, g.Samples)
	return s
}

// restore moves a model from the repaired grid to the original one.
func restore(model Model, repaired *repair.Repaired, original csi.Grid) Model {
	place := repaired.Placement
	if summed := SummedPaths(model.Predictor); summed != nil {
		model.Predictor = PathSum(original, place.Restore(summed))
	} else {
		model.Predictor = placed{model.Predictor, place}
	}
	if model.Paths != nil {
		paths := *model.Paths
		paths.List = place.Restore(paths.List)
		model.Paths = &paths
	}
	if model.Pencil != nil {
		pencil := *model.Pencil
		pencil.Grid = original
		pencil.Paths = place.Restore(pencil.Paths)
		model.Pencil = &pencil
	}
	if expected := model.ExpectedError; expected != nil {
		model.ExpectedError = func(ctx context.Context, csiDelayS float64) float64 {
			return expected(ctx, csiDelayS+place.LagS())
		}
	}
	return model
}

// placed predicts on the original grid with a model of the repaired one.
type placed struct {
	inner Predictor
	place repair.Placement
}

func (p placed) Predict(ctx context.Context, dst []complex128, csiDelayS float64) {
	sample := make([]complex128, p.place.Grid.SampleSize())
	p.inner.Predict(ctx, sample, csiDelayS+p.place.LagS())
	p.place.Expand(dst, sample)
}
