package sweep

import (
	"context"
	"errors"
	"testing"

	"github.com/mdmp-explorer/mdmp/model"
)

func small(t testing.TB) model.Scenario {
	t.Helper()
	s, err := model.Parse("rows = 4\ncols = 4\nsubcarriers = 32\nsamples = 12\npaths = 3\nsnr = 30\ncsi_delay = 4\nseed = 7")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func planOf(t *testing.T, trials int, vary ...string) Plan {
	t.Helper()
	p := Plan{Base: small(t), Trials: trials, Shard: 1, Shards: 1}
	for _, written := range vary {
		axis, err := ParseAxis(written)
		if err != nil {
			t.Fatal(err)
		}
		p.Axes = append(p.Axes, axis)
	}
	return p
}

func paramNamed(t testing.TB, name string) *model.Param {
	t.Helper()
	p, err := model.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestCancellingKeepsWholeRuns(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	count := 0
	err := planOf(t, 100_000, "K=8").Stream(ctx, func(r Run) error {
		if count++; r.Number != count || r.Result == nil || r.Result.Outcomes[0].Found() == 0 {
			t.Errorf("run %d came as %+v", count, r)
		}
		if count == 3 {
			cancel()
		}
		return nil
	})
	if !errors.Is(err, context.Canceled) || count < 3 || count == 100_000 {
		t.Errorf("%d runs, and %v", count, err)
	}
}
