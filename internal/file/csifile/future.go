package csifile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Future is the samples that follow those of a file, for each of its links.
type Future struct {
	// Steps is how many samples are joined to the past. It may be lowered.
	Steps int
	// Reading says which array they came from.
	Reading string

	past, next *Data
}

// holds reports whether a file can be opened and has a variable.
func holds(ctx context.Context, path, name string) bool {
	file, err := arrayfile.Open(ctx, path, arrayfile.Options{Wanted: []string{name}})
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	_, found := file.Find(name)
	return found
}

// HasFuture reports whether a file has the samples that follow its own, as gen --steps writes them.
func HasFuture(ctx context.Context, path string) bool {
	return holds(ctx, cmp.Or(Companion(path), path), futureName)
}

// ReadFuture reads the samples that follow d's, which came from pastPath with those options. If no variable is
// named, it takes H_future, or else the one that the options name, or else the only one that could be CSI.
func (d *Data) ReadFuture(ctx context.Context, pastPath string, o Options, path, variable string) (*Future, error) {
	g := d.Tensor.Grid
	if g.TimesS != nil {
		return nil, errors.New("the samples that follow are taken to be one interval apart, but --times are uneven")
	}
	switch names := splitNames(o.Var); {
	case variable != "":
		o.Var = variable
	case HasFuture(ctx, path):
		path = cmp.Or(Companion(path), path)
		o.Var = futureName
		if o.Layout == "" {
			o.Axes = cmp.Or(o.Axes, ownAxes)
		}
	case isSameFile(path, pastPath):
		return nil, fmt.Errorf("%s holds the history; name the array that follows it with --truth-var", path)
	case len(names) > 0 && !holds(ctx, path, names[0]):
		o.Var = ""
	}
	o.TimeRange, o.Times, o.TimeUnit = "", "", ""
	o.Check = false // a few samples show no faults, and the history has shown what holds no channel
	next, err := Read(ctx, path, o, g)
	if err != nil {
		return nil, err
	}
	if got, want := next.describeSample(), d.describeSample(); got != want {
		return nil, fmt.Errorf("%s has %s, but the history has %s", path, got, want)
	}
	return &Future{Steps: next.Tensor.Grid.Samples, Reading: next.Reading[0], past: d, next: next}, nil
}

func isSameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

func (d *Data) describeSample() string {
	g := d.Tensor.Grid
	return fmt.Sprintf("%d × %d × %d × %d links, subcarriers, rows and columns", len(d.Links), g.Subcarriers, g.Rows, g.Cols)
}

// Joined returns a copy of one link's past with its future after it. What the past lacks, the future lacks too.
func (f *Future) Joined(index int) Link {
	link := f.past.Links[index]
	past := link.Tensor
	next := observed.Window(f.next.Links[index].Tensor, 0, f.Steps)
	joined := &csi.Tensor{Grid: past.Grid, Data: slices.Concat(past.Data, next.Data), Missing: past.Missing}
	joined.Grid.Samples += f.Steps
	linalg.Scale(f.next.Links[index].Scale/link.Scale, linalg.Floats(joined.Data[len(past.Data):]))

	missing := &joined.Missing
	missing.Samples = slices.Clip(missing.Samples)
	missing.Entries = slices.Clip(missing.Entries)
	for step := range f.Steps {
		sample := past.Grid.Samples + step
		if observed.Lost(next, step) {
			missing.Samples = append(missing.Samples, sample)
		} else if next.Missing.Any() {
			seen := slices.Repeat([]complex128{1}, past.Grid.SampleSize())
			observed.Blank(seen, next, step)
			for entry, mark := range seen {
				if mark == 0 {
					missing.Entries = append(missing.Entries, sample*len(seen)+entry)
				}
			}
		}
		observed.Blank(joined.Sample(sample), joined, sample)
	}
	link.Tensor = joined
	return link
}
