package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/experiment/overall"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
)

// forLinks visits the scenario of each link that is not all zeros, with a progress bar. It stops at the first error.
func (f *predictFlags) forLinks(visit func(ctx context.Context, index int, s model.Scenario) error) error {
	base, err := f.base()
	if err != nil {
		return err
	}
	links := f.file.data.Links
	across, within := work.Spread(f.cmd.Context(), len(links), len(links[0].Tensor.Data))

	bar := newProgressBar(f.cmd.ErrOrStderr())
	defer bar.clear()
	bar.show(0, len(links))
	var done atomic.Int64
	_, err = work.Map(across, len(links), func(i int) (none struct{}, err error) {
		defer func() { bar.show(int(done.Add(1)), len(links)) }()
		if links[i].IsEmpty() {
			return none, nil
		}
		s, err := f.linkScenario(base, i)
		if err == nil {
			err = visit(within, i, s)
		}
		if err != nil {
			return none, fmt.Errorf("with %s: %w", links[i].Flags, err)
		}
		return none, nil
	})
	return err
}

func (f *predictFlags) checkSharing() error {
	switch {
	case f.sharePaths && !f.file.options.All:
		return errors.New("--share-paths goes with --all, which reads the links that are to share them")
	case f.sharePaths && f.windows.Count > 0:
		return errors.New("--windows scores each link by itself, so it cannot go with --share-paths")
	}
	return nil
}

// forSharedLinks is forLinks for links that share their paths. They share a runner too, which fits them all at once.
func (f *predictFlags) forSharedLinks(visit func(context.Context, *model.Runner, int, model.Scenario) error) error {
	var indices []int
	for i, link := range f.file.data.Links {
		if !link.IsEmpty() {
			indices = append(indices, i)
		}
	}
	base, err := f.base()
	if err != nil {
		return err
	}
	all, err := f.linkScenario(base, indices...)
	if err != nil {
		return err
	}
	if len(indices) == 1 {
		fmt.Fprintln(f.cmd.ErrOrStderr(), "mdmp: there is only one link, so --share-paths changes nothing.")
	}
	for _, name := range all.Methods() {
		if m := all.Catalog().Named(name); !m.SharesPaths {
			fmt.Fprintf(f.cmd.ErrOrStderr(), "mdmp: %s cannot share paths, and goes link by link.\n", m.Title)
		}
	}

	// The links with and without their held-out samples are kept at once, or each link would have both fitted again.
	// They are the file's own memory, unless they are aligned or repaired.
	runner := model.NewRunner(math.MaxInt)
	bar := newProgressBar(f.cmd.ErrOrStderr())
	defer bar.clear()
	for place, index := range indices {
		bar.show(place, len(indices))
		s, err := all.Sharing(place)
		if err != nil {
			return fmt.Errorf("--share-paths: %w; pick one user's links with an index in --axes", err)
		}
		if err := visit(f.cmd.Context(), runner, index, s); err != nil {
			return err
		}
	}
	return nil
}

// predictAll predicts each of the file's links. first is the scenario of one of them.
func (f *predictFlags) predictAll(first model.Scenario) error {
	if f.print.plot != "" && !first.HasTruth() {
		return errors.New("with --all, --plot charts the scores, so it needs --holdout or --truth")
	}
	data := f.file.data
	reports := make([]report.Link, len(data.Links))
	samples := make([][]complex128, len(data.Links))
	for i, link := range data.Links {
		reports[i].Flags = link.Flags
	}
	predict := func(ctx context.Context, runner *model.Runner, i int, s model.Scenario) (err error) {
		reports[i], err = f.reportLink(ctx, runner, s, data.Links[i].Flags)
		if err == nil && f.output != "" {
			samples[i], err = f.prediction(ctx, runner, s)
		}
		return err
	}
	var err error
	if f.sharePaths {
		err = f.forSharedLinks(predict)
	} else {
		err = f.forLinks(func(ctx context.Context, i int, s model.Scenario) error {
			return predict(ctx, model.NewRunner(runCacheBytes), i, s)
		})
	}
	if err != nil {
		return err
	}
	if f.print.asJSON {
		err = report.WriteLinksJSON(f.cmd.OutOrStdout(), reports, data.Reading)
	} else {
		err = report.WriteLinksTable(f.cmd.OutOrStdout(), reports)
	}
	if err != nil {
		return failed(err)
	}
	if f.output != "" {
		if err := data.WriteLinks(f.cmd.Context(), f.output, samples); err != nil {
			return failed(err)
		}
		f.sayWritten(first, ", for "+report.Count(len(samples), "link")+" in the input's axes and order")
	}
	return f.plotOverall(first, report.OverallOf(reports), "link")
}

// reportLink judges a link's trust only if that will be printed.
func (f *predictFlags) reportLink(ctx context.Context, runner *model.Runner, s model.Scenario, flags string) (report.Link, error) {
	result, err := runner.Run(ctx, s)
	if err == nil {
		err = result.Err()
	}
	var trusts []model.Trust
	isPrinted := f.print.asJSON || len(f.file.data.Links) <= report.MostLinkRows
	if err == nil && f.print.trust && isPrinted {
		trusts, err = runner.Trust(ctx, s)
	}
	if err != nil {
		return report.Link{}, failed(err)
	}
	link, err := report.NewLink(flags, result, trusts)
	return link, failed(err)
}

// plotOverall charts the scores of many parts, which are links or windows, if that is asked for.
func (f *predictFlags) plotOverall(s model.Scenario, scores []overall.Scores, part string) error {
	charts, err := f.print.pick(report.OverallCharts(s, scores, part))
	if err != nil {
		return err
	}
	return failed(f.print.write(f.cmd.Context(), report.Title(s), charts))
}
