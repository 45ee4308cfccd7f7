package model

import (
	"context"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Estimator is a predictor of the user's own. It may be called from several goroutines at once.
type Estimator func(context.Context, Question) (Answer, error)

// Question is all that an Estimator is told. It holds nothing of the truth.
type Question struct {
	// History is the estimator's own copy, on a full, even grid with the carrier in the middle of the band.
	History *csi.Tensor
	// AheadS lists the instants to predict, in seconds from the last sample.
	AheadS []float64
	// Pencil has the scenario's sizes, all filled in.
	Pencil mdmpcore.Pencil
}

// Answer is a prediction, or the paths that give one, or both.
type Answer struct {
	// CSI is the channel at each of AheadS, as [instant][subcarrier][row][column].
	CSI []complex128
	// Paths are scored value by value, and make the prediction if CSI is nil.
	Paths []csi.Path
}

// WithEstimator returns the scenario with one more method, added to the end of its Methods.
// If the estimator fails, or its answer is misshapen or not finite, its Outcome has an Err.
func (s Scenario) WithEstimator(name string, estimate Estimator) (Scenario, error) {
	catalog, err := s.catalog.With(method.Outside(name, func(ctx context.Context, q method.Question) (method.Answer, error) {
		answer, err := estimate(ctx, Question(q))
		return method.Answer(answer), err
	}))
	if err != nil {
		return s, err
	}
	s.catalog = catalog
	s.methods += "," + name
	return s, nil
}

// Catalog tells mdmp's own code which methods the scenario can choose from.
func (s Scenario) Catalog() *method.Catalog { return s.catalog }

// WithCatalog lets mdmp's own code replace the scenario's outside methods. A chosen one that is gone is dropped.
func (s Scenario) WithCatalog(catalog *method.Catalog) Scenario {
	if catalog == s.catalog {
		return s
	}
	s.catalog = catalog
	kept := slices.DeleteFunc(s.Methods(), func(name string) bool { return !slices.Contains(catalog.Names(), name) })
	if len(kept) == 0 {
		kept = []string{method.MDMP}
	}
	s.methods = strings.Join(kept, ",")
	return s
}

// HasOutside reports whether any of the Methods is an outside estimator.
func (s Scenario) HasOutside() bool {
	return slices.ContainsFunc(s.Methods(), func(name string) bool { return method.Named(name).IsOutside })
}
