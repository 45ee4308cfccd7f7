package cli

import (
	"fmt"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/file/csifile"
	"github.com/mdmp-explorer/mdmp/model"
)

// predictAll predicts each of the file's links by itself. first is the scenario of one of them.
func (f *predictFlags) predictAll(first model.Scenario) error {
	data := f.file.data
	reports := make([]report.Link, len(data.Links))
	samples := make([][]complex128, len(data.Links))
	bar := newProgressBar(f.cmd.ErrOrStderr())
	for i, link := range data.Links {
		bar.show(i, len(data.Links))
		var err error
		reports[i], samples[i], err = f.predictLink(link)
		if err != nil {
			bar.clear()
			return fmt.Errorf("with %s: %w", link.Flags, err)
		}
	}
	bar.clear()
	if err := f.printLinks(reports); err != nil || f.output == "" {
		return failed(err)
	}
	if err := data.WriteLinks(f.cmd.Context(), f.output, samples); err != nil {
		return failed(err)
	}
	f.sayWritten(first, ", for "+report.Count(len(samples), "link")+" in the input's axes and order")
	return nil
}

// predictLink returns no sample unless one is to be written.
func (f *predictFlags) predictLink(link csifile.Link) (r report.Link, sample []complex128, err error) {
	r.Flags = link.Flags
	if link.IsEmpty() {
		return r, make([]complex128, link.Tensor.Grid.SampleSize()), nil
	}
	s, err := f.base()
	if err != nil {
		return r, nil, err
	}
	s, err = f.file.withLink(f.cmd, s, link)
	if err != nil {
		return r, nil, err
	}
	runner := model.NewRunner(runCacheBytes)
	result, trusts, err := f.print.evaluate(f.cmd, runner, s)
	if err != nil {
		return r, nil, err
	}
	r, err = report.NewLink(link.Flags, result, trusts)
	if err != nil || f.output == "" {
		return r, nil, failed(err)
	}
	sample, err = f.nextSample(runner, s)
	return r, sample, err
}

func (f *predictFlags) printLinks(links []report.Link) error {
	if f.print.asJSON {
		return report.WriteLinksJSON(f.cmd.OutOrStdout(), links, f.file.data.Reading)
	}
	return report.WriteLinksTable(f.cmd.OutOrStdout(), links)
}
