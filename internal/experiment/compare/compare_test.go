package compare

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
)

var methods = []string{"mdmp", "pad", "none"}

func small(t *testing.T, settings string) model.Scenario {
	t.Helper()
	const base = "rows=4 cols=4 subcarriers=16 samples=12 paths=3 snr=inf csi-delay=4"
	return scenariotest.With(t, model.Default(), base, settings)
}

func run(t *testing.T, r *Comparer, s model.Scenario) (last Comparison, steps []Comparison) {
	t.Helper()
	last, err := r.Run(work.NewPool(2).Join(t.Context()), s, methods, func(c Comparison) { steps = append(steps, c) })
	if err != nil {
		t.Fatal(err)
	}
	return last, steps
}

func TestErrorsComeFirstAndProgressEndsFull(t *testing.T) {
	c, steps := run(t, New(model.NewRunner(1<<24)), small(t, ""))
	if c.Done != c.Total || !slices.IsSortedFunc(steps, func(a, b Comparison) int { return a.Done - b.Done }) {
		t.Errorf("the progress ends at %d of %d, or goes back", c.Done, c.Total)
	}
	if first := steps[0]; first.Rows[0].Outcome == nil || first.Rows[1].Outcome != nil || first.Rows[0].Rates != nil {
		t.Errorf("the first step holds %+v", first.Rows)
	}
	if _, share, _ := c.QuotedRate(c.Rows[0]); math.Abs(share-1) > 0.005 || c.Notes() != nil {
		t.Errorf("MDMP has %v without noise, with the notes %q", share, c.Notes())
	}
}

func TestRatesAreMeasuredAgainOnlyIfTheyCanChange(t *testing.T) {
	r := New(model.NewRunner(1 << 24))
	first, _ := run(t, r, small(t, ""))
	for settings, want := range map[string][]bool{
		"method=pad": {true, true, true}, "K=5 order=3 drift=off": {false, true, true}, "speed=30": {false, false, false}, "csi-delay=5": {false, false, false},
	} {
		c, _ := run(t, r, small(t, settings))
		for i, row := range c.Rows {
			if reused := row.Rates == first.Rows[i].Rates; reused != want[i] || c.Done != c.Total {
				t.Errorf("%s: %s reused is %v, at %d of %d", settings, row.Method, reused, c.Done, c.Total)
			}
		}
	}
}

func TestOffStepDelayIsUnscored(t *testing.T) {
	c, _ := run(t, New(model.NewRunner(1<<24)), small(t, "csi-delay=4.2"))
	_, _, hasRate := c.QuotedRate(c.Rows[1])
	if notes := c.Notes(); hasRate || len(notes) != 1 || !strings.Contains(notes[0], "PAD predicts only whole") {
		t.Errorf("PAD has a rate: %v, with the notes %q", hasRate, notes)
	}
}

func TestCancelledRunLeavesNothingWrongBehind(t *testing.T) {
	r, s := New(model.NewRunner(1<<24)), small(t, "")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := r.Run(ctx, s, methods, func(c Comparison) {
		if c.Done > c.Total/2 {
			cancel()
		}
	}); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	again, _ := run(t, r, s)
	fresh, _ := run(t, New(model.NewRunner(0)), s)
	if !slices.EqualFunc(again.Rows, fresh.Rows, func(a, b Row) bool { return slices.Equal(a.Rates.Rates, b.Rates.Rates) }) {
		t.Error("the rates differ from those of a new Comparer")
	}
}
