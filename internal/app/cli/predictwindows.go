package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/experiment/overall"
	"github.com/mdmp-explorer/mdmp/internal/experiment/windows"
	"github.com/mdmp-explorer/mdmp/model"
)

// A window is by default the paper's history, scored up to 4 ms ahead at the paper's interval.
const usualHistory, usualHoldout = 30, 8

func (f *predictFlags) addWindowFlags() {
	flags := f.cmd.Flags()
	flags.IntVar(&f.windows.Count, "windows", 0,
		"Score this `many` windows spread over a long recording, and give the median and spread.")
	flags.IntVar(&f.windows.History, "history", usualHistory,
		fmt.Sprintf("With --windows: the `samples` that each learns from. It is scored on the next --holdout, or %d.",
			usualHoldout))
}

func (f *predictFlags) checkWindowFlags() error {
	flags := f.cmd.Flags()
	switch {
	case !flags.Changed("windows") && flags.Changed("history"):
		return errors.New("--history goes with --windows; to shorten one history, use --time-range")
	case !flags.Changed("windows"):
		return nil
	case f.windows.Count < 1:
		return fmt.Errorf("--windows is %d, but must be at least 1", f.windows.Count)
	case f.output != "":
		return errors.New("--windows only scores, so it cannot go with -o")
	}
	return nil
}

func (f *predictFlags) scoreWindows(s model.Scenario) error {
	plan := f.windows
	plan.Holdout = cmp.Or(s.Holdout(), usualHoldout)
	if _, err := plan.Starts(s.Recording().Tensor.Grid.Samples); err != nil {
		return err
	}
	result, err := f.runWindows(s, plan)
	if err != nil {
		return failed(err)
	}
	if f.print.asJSON {
		err = report.WriteWindowsJSON(f.cmd.OutOrStdout(), result, f.file.data.Reading)
	} else {
		err = report.WriteWindowsTable(f.cmd.OutOrStdout(), result)
	}
	if err != nil {
		return failed(err)
	}
	return f.plotOverall(s, overall.Of(result.Parts), "window")
}

// runWindows scores the windows of the one link, or of them all.
func (f *predictFlags) runWindows(s model.Scenario, plan windows.Plan) (*windows.Result, error) {
	if !f.file.options.All {
		bar := newProgressBar(f.cmd.ErrOrStderr())
		defer bar.clear()
		return windows.Run(f.cmd.Context(), s, plan, bar.show)
	}
	results := make([]*windows.Result, len(f.file.data.Links))
	err := f.forLinks(func(ctx context.Context, i int, s model.Scenario) (err error) {
		results[i], err = windows.Run(ctx, s, plan, func(int, int) {})
		return err
	})
	return windows.Join(results), err
}
