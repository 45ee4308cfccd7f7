package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/file/csifile"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/internal/run/memory"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

// stepFlags ask for the next few samples, as a benchmark does, and not for one CSI delay.
type stepFlags struct {
	truth, truthVar string
	steps           int             // 0 for the one CSI delay
	future          *csifile.Future // nil unless there is a truth, and until it is read
}

func (f *predictFlags) addStepFlags() {
	flags := f.cmd.Flags()
	flags.IntVar(&f.steps, "steps", 0, "Predict the next `N` samples, and not the one at --csi-delay.")
	flags.StringVar(&f.truth, "truth", "", "Score on the samples that follow, in this `file`. It is read with the same flags.")
	flags.StringVar(&f.truthVar, "truth-var", "", "The `name` of the truth's array, if its file has several.")
}

func (f *predictFlags) checkStepFlags() error {
	given := f.cmd.Flags().Changed
	switch {
	case given("steps") && f.steps < 1:
		return fmt.Errorf("--steps is %d, but must be at least 1", f.steps)
	case given("steps") && given(string(param.CSIDelay)):
		return errors.New("--steps and --csi-delay both say what to predict; keep one")
	case given("truth") && f.truth == "":
		return errors.New("the name of --truth is empty")
	case f.hasTruth() && given(string(param.Holdout)):
		return errors.New("--truth and --holdout both give the samples to score on; keep one")
	case (f.hasTruth() || given("steps")) && given("windows"):
		return errors.New("--windows scores on each window's own --holdout, so it cannot go with --truth or --steps")
	}
	return nil
}

func (f *predictFlags) hasTruth() bool { return f.truth != "" || f.truthVar != "" }

// readTruth reads the samples that follow, if there are any to score on, and settles the number of steps.
func (f *predictFlags) readTruth(s model.Scenario) (err error) {
	ctx := f.cmd.Context()
	isInOwnFile := f.steps > 0 && s.Holdout() == 0 && f.file.options.TimeRange == "" && csifile.HasFuture(ctx, f.file.path)
	if !f.hasTruth() && !isInOwnFile {
		if f.steps > 0 && f.output == "" {
			fmt.Fprintln(f.cmd.ErrOrStderr(), "mdmp: without -o or --truth, --steps changes nothing; "+
				"--holdout N scores on the file's own last samples.")
		}
		return nil
	}
	path := cmp.Or(f.truth, f.file.path)
	f.future, err = f.file.data.ReadFuture(ctx, f.file.path, f.file.options, path, f.truthVar)
	switch {
	case err != nil:
		return fmt.Errorf("--truth: %w", err)
	case f.steps > f.future.Steps && f.hasTruth():
		return fmt.Errorf("--steps is %d, but %s has only %s", f.steps, path, report.Count(f.future.Steps, "sample"))
	case f.steps > 0:
		f.future.Steps = min(f.steps, f.future.Steps)
	case !f.cmd.Flags().Changed(string(param.CSIDelay)):
		f.steps = f.future.Steps
	}
	reading := fmt.Sprintf("the truth is the first %s of %s", report.Count(f.future.Steps, "sample"), f.future.Reading)
	f.file.data.Reading = append(f.file.data.Reading, reading)
	fmt.Fprintln(f.cmd.ErrOrStderr(), " ", text.Printable(reading))
	return nil
}

// linkScenario returns the scenario of some of the file's links, with any truth as their held-out samples.
func (f *predictFlags) linkScenario(base model.Scenario, indices ...int) (model.Scenario, error) {
	links := make([]csifile.Link, len(indices))
	for i, index := range indices {
		links[i] = f.file.data.Links[index]
		if f.future != nil {
			links[i] = f.future.Joined(index)
		}
	}
	s, err := f.file.withLinks(f.cmd, base, links...)
	if err != nil || f.future == nil {
		return s, err
	}
	return s.With(model.ParamOf(param.Holdout).Setting(float64(f.future.Steps)))
}

// checkOutput refuses, before the work, an output that is too large or that the first method cannot predict.
func (f *predictFlags) checkOutput(s model.Scenario) error {
	if f.output == "" {
		return nil
	}
	entries := float64(f.steps) * float64(len(f.file.data.Links)*s.Grid().SampleSize())
	if entries > csi.MaxEntries {
		return fmt.Errorf("--steps %d would make %.0f entries, over the limit of %d", f.steps, entries, csi.MaxEntries)
	}
	const copies = 3 // the links' own, those in the file's scale, and those in its order
	if err := memory.Check("the prediction", copies*linalg.ComplexBytes*int64(entries)); err != nil {
		return err
	}
	whole, delaysMs, err := f.wanted(s)
	if err != nil {
		return err
	}
	return s.Method().Reaches(whole.Grid(), delaysMs[len(delaysMs)-1]/1e3)
}

// wanted returns the scenario that learns from all of the file's samples, and the CSI delays that are to be written.
func (f *predictFlags) wanted(s model.Scenario) (whole model.Scenario, delaysMs []float64, err error) {
	whole = s
	if f.future == nil {
		whole, err = s.With(model.ParamOf(param.Holdout).Setting(0))
	}
	if f.steps == 0 {
		return whole, []float64{s.CSIDelayMs()}, err
	}
	for step := 1; step <= f.steps; step++ {
		delaysMs = append(delaysMs, float64(step)*observed.IntervalS(whole.Grid())*1e3)
	}
	return whole, delaysMs, err
}

// prediction returns the samples that are to be written, one after another.
func (f *predictFlags) prediction(ctx context.Context, runner *model.Runner, s model.Scenario) ([]complex128, error) {
	whole, delaysMs, err := f.wanted(s)
	if err != nil {
		return nil, err
	}
	samples, err := runner.PredictAt(ctx, whole, delaysMs...)
	if err == nil && f.judgesOutput() {
		err = f.overreach.judge(ctx, runner, whole, delaysMs[len(delaysMs)-1])
	}
	return samples, failed(err)
}

func (f *predictFlags) sayWritten(s model.Scenario, detail string) {
	what := "the channel " + report.Value(model.ParamOf(param.CSIDelay), s) + " after the last sample"
	if f.steps > 0 {
		what = "the next " + report.Count(f.steps, "sample")
	}
	fmt.Fprintf(f.cmd.ErrOrStderr(), "Wrote %s: %s%s.\n", text.Printable(f.output), what, detail)
	if warning := f.horizonWarning(); warning != "" {
		fmt.Fprintln(f.cmd.ErrOrStderr(), warning)
	}
}
