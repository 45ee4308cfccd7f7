package cli

import (
	"context"
	"fmt"
	"sync"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/model"
)

// overreach counts the links whose prediction is written past its trusted horizon.
type overreach struct {
	mutex    sync.Mutex
	links    int
	shortest model.Trust
}

// judge takes the horizon of the very fit that is written, which has learnt from any held-out samples too.
func (o *overreach) judge(ctx context.Context, runner *model.Runner, s model.Scenario, farthestMs float64) error {
	const rounding = 1e-9
	trusts, err := runner.Trust(ctx, s.Only(s.Method()))
	if err != nil || trusts[0].Unjudged || farthestMs <= trusts[0].HorizonMs*(1+rounding) {
		return err
	}
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.links == 0 || trusts[0].HorizonMs < o.shortest.HorizonMs {
		o.shortest = trusts[0]
	}
	o.links++
	return nil
}

// judgesOutput is true where horizons are printed. For a great many links they would triple the time.
func (f *predictFlags) judgesOutput() bool {
	return f.print.trust && (f.print.asJSON || len(f.file.data.Links) <= report.MostLinkRows)
}

// horizonWarning returns what must be said of an output that has been written, or "".
func (f *predictFlags) horizonWarning() string {
	o := &f.overreach
	const sentence = "Warning: it reaches past the trusted horizon of %s%s, so its error may be over -10 dB."
	switch {
	case f.print.trust && !f.judgesOutput():
		return "No trusted horizon was judged for so many links; --json gives each one's."
	case o.links == 0:
		return ""
	case len(f.file.data.Links) > 1:
		return fmt.Sprintf(sentence, report.Count(o.links, "link"), " (the shortest is "+report.Horizon(o.shortest)+")")
	}
	return fmt.Sprintf(sentence, report.Horizon(o.shortest), "")
}
