package method

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Question is all that an outside estimator is told. model.Question describes the fields.
type Question struct {
	History *csi.Tensor
	AheadS  []float64
	Pencil  mdmpcore.Pencil
}

// Answer is what an outside estimator returns. model.Answer describes the fields.
type Answer struct {
	CSI   []complex128
	Paths []csi.Path
}

// Check says what keeps an answer from being scored.
func (a Answer) Check(q Question) error {
	size := q.History.Grid.SampleSize()
	if want := len(q.AheadS) * size; a.CSI != nil && len(a.CSI) != want {
		return fmt.Errorf("its prediction has %d entries, but %d instants of %d make %d",
			len(a.CSI), len(q.AheadS), size, want)
	}
	notFinite := func(z complex128) bool { return cmplx.IsNaN(z) || cmplx.IsInf(z) }
	if at := slices.IndexFunc(a.CSI, notFinite); at >= 0 {
		return fmt.Errorf("its prediction has NaN or Inf, first at %.6g ms ahead", q.AheadS[at/size]*1e3)
	}
	for i, p := range a.Paths {
		if notFinite(p.Gain) || notFinite(complex(p.U+p.V+p.DelayS+p.Drift+p.DopplerHz, 0)) {
			return fmt.Errorf("its path %d has NaN or Inf", i+1)
		}
	}
	return nil
}

// Estimator is a predictor from outside mdmp. It may be called from several goroutines at once.
type Estimator func(context.Context, Question) (Answer, error)

// Failure is the error of an outside method. The other methods of a run go on without it.
type Failure struct {
	Method string
	Err    error
}

func (f Failure) Error() string { return f.Method + " failed: " + f.Err.Error() }
func (f Failure) Unwrap() error { return f.Err }

// describeOutside gives what all outside methods have in common.
func describeOutside(name string) Method {
	return Method{
		Name:      name,
		Title:     name,
		About:     "An outside estimator.",
		Reads:     []param.ID{param.L, param.R, param.K, param.Q},
		IsOutside: true,
		fit: func(context.Context, Input, Settings) (Model, error) {
			return Model{}, fmt.Errorf("there is no method %q", name)
		},
	}
}

type onlookerKey struct{}

// ForOnlooker returns a context in which no outside method starts. Results that are cached can still be had.
func ForOnlooker(ctx context.Context) context.Context {
	return context.WithValue(ctx, onlookerKey{}, true)
}

// Outside makes a method of an estimator. Its model predicts at least at the input's AheadS.
func Outside(name string, estimate Estimator) Method {
	m := describeOutside(name)
	m.fit = func(ctx context.Context, in Input, settings Settings) (Model, error) {
		if ctx.Value(onlookerKey{}) != nil {
			return Model{}, fmt.Errorf("only the presenter can run %s", name)
		}
		g := in.Tensor.Grid
		q := Question{History: centred(in.Tensor), AheadS: slices.Clone(in.AheadS), Pencil: settings.Pencil.Resolved(g)}
		answer, err := estimate(ctx, q)
		if ctx.Err() != nil {
			return Model{}, ctx.Err()
		}
		if err = cmp.Or(err, answer.Check(Question{History: in.Tensor, AheadS: in.AheadS})); err != nil {
			return Model{}, Failure{name, err}
		}
		return answer.model(g, in.AheadS), nil
	}
	return m
}

// centred returns a copy of the history whose carrier is the middle of the band, so that one convention serves all.
func centred(h *csi.Tensor) *csi.Tensor {
	g := h.Grid
	g.CarrierHz += g.CentreHz
	g.CentreHz = 0
	return &csi.Tensor{Grid: g, Data: slices.Clone(h.Data)}
}

// model puts an answer about the centred history on the history's own grid.
func (a Answer) model(g csi.Grid, aheadS []float64) Model {
	paths := slices.Clone(a.Paths)
	for i, p := range paths {
		paths[i].Gain *= cmplx.Rect(1, 2*math.Pi*g.CentreHz*p.DelayS)
		paths[i].DopplerHz += g.CentreHz * p.Drift
	}
	slices.SortStableFunc(paths, func(p, q csi.Path) int { return cmp.Compare(linalg.Abs2(q.Gain), linalg.Abs2(p.Gain)) })

	model := Model{Bytes: linalg.ComplexBytes * (len(a.CSI) + 2*g.Antennas()*len(paths))}
	if a.CSI == nil || a.Paths != nil {
		model.Predictor = PathSum(g, paths)
		model.Paths = &Paths{List: paths}
	}
	if len(paths) > 0 {
		weakest := paths[len(paths)-1]
		model.Paths.WeakestDB = stats.Decibels(linalg.Abs2(weakest.Gain) / linalg.Abs2(paths[0].Gain))
	}
	if a.CSI != nil {
		model.Predictor = table{aheadS: aheadS, samples: slices.Clone(a.CSI)}
	}
	return model
}

// table predicts by looking up the instants that an outside estimator was asked for. At any other it gives NaN.
type table struct {
	aheadS  []float64
	samples []complex128
}

func (t table) find(csiDelayS float64) int {
	const sameS = 1e-11
	return slices.IndexFunc(t.aheadS, func(aheadS float64) bool { return math.Abs(aheadS-csiDelayS) < sameS })
}

func (t table) Predict(_ context.Context, dst []complex128, csiDelayS float64) {
	if at := t.find(csiDelayS); at >= 0 {
		copy(dst, t.samples[at*len(dst):])
		return
	}
	for i := range dst {
		dst[i] = cmplx.NaN()
	}
}

// Knows reports whether a Predictor has an answer at a CSI delay. Only an outside estimator's may lack one.
func Knows(p Predictor, csiDelayS float64) bool {
	switch p := p.(type) {
	case table:
		return p.find(csiDelayS) >= 0
	case placed:
		return Knows(p.inner, csiDelayS+p.place.LagS())
	}
	return true
}
