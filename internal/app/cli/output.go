package cli

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/display/export"
	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/file/atomicfile"
	"github.com/mdmp-explorer/mdmp/internal/file/csifile"
	"github.com/mdmp-explorer/mdmp/internal/file/inputfile"
)

// outputs are the files that a command will write. An empty name stands for none.
type outputs struct {
	plot  string
	array string
	// companion is the file that goes beside the array.
	companion string
}

// check refuses an output that could not be written, or that is one of the inputs read so far.
func (o outputs) check(ctx context.Context) error {
	var paths []string
	if o.plot != "" {
		if err := export.CheckName(o.plot); err != nil {
			return err
		}
		paths = append(paths, o.plot)
	}
	if o.array != "" {
		if _, err := arrayfile.Writer(o.array); err != nil {
			return err
		}
		paths = append(paths, o.array)
	}
	if o.companion != "" {
		paths = append(paths, o.companion)
	}
	return atomicfile.Check(ctx, paths...)
}

// checkBeforeReading spares the user the wait for a large CSI file.
func (o outputs) checkBeforeReading(ctx context.Context, csiFile string) error {
	inputfile.Record(ctx, csiFile)
	inputfile.Record(ctx, csifile.Companion(csiFile))
	return o.check(ctx)
}
