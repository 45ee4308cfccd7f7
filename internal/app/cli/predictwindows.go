package cli

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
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
	case f.output != "" || f.print.plot != "" || f.file.options.All:
		return errors.New("--windows only scores, so it cannot go with -o, --plot or --all")
	}
	return nil
}

func (f *predictFlags) scoreWindows(s model.Scenario) error {
	plan := f.windows
	plan.Holdout = cmp.Or(s.Holdout(), usualHoldout)
	if _, err := plan.Starts(s.Recording().Tensor.Grid.Samples); err != nil {
		return err
	}
	bar := newProgressBar(f.cmd.ErrOrStderr())
	result, err := windows.Run(f.cmd.Context(), s, plan, bar.show)
	bar.clear()
	if err != nil {
		return failed(err)
	}
	if f.print.asJSON {
		return failed(report.WriteWindowsJSON(f.cmd.OutOrStdout(), result, f.file.data.Reading))
	}
	return failed(report.WriteWindowsTable(f.cmd.OutOrStdout(), result))
}
