package cli

import (
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/experiment/check"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

const estimatorFlag = "estimator"

// checkFlags are the flags of check.
type checkFlags struct {
	*scenarioFlags
	estimator, against string
	asJSON             bool
	maxNMSEDB          float64
	trials             int
	// general are the flags that do not ask for a scenario to be checked.
	general []string
}

func checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Sanity-check an estimator; exit 1 if a check fails",
		Long: `Sanity-check an estimator on channels whose answer is known; exit 1 if a check fails.
With a scenario or --max-nmse, also check that scenario's prediction error.`,
		Example: `  mdmp check
  mdmp check --preset mine.toml --max-nmse -25 --trials 9
  mdmp check --external 'mine=python3 mine.py {in.npz} {out.npz}' --estimator mine
  mdmp check --estimator joint --json > old.json; mdmp check --estimator joint --against old.json`,
		Args: cobra.NoArgs,
	}
	f := &checkFlags{}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.estimator, estimatorFlag, method.MDMP,
		"The `method` that the standard lines test. If it is named, they use the pencil sizes that are given.")
	flags.BoolVar(&f.asJSON, "json", false, "Print JSON.")
	flags.StringVar(&f.against, "against", "", "Fail only on what got worse since this `file` was saved from --json.")
	addExternalFlags(cmd)
	flags.VisitAll(func(flag *pflag.Flag) { f.general = append(f.general, flag.Name) })
	flags.Float64Var(&f.maxNMSEDB, "max-nmse", stats.UsefulDB, "The highest error, in `dB`, that the scenario may have.")
	flags.IntVar(&f.trials, "trials", 1, "Judge the scenario by its median over this many seeds.")
	f.scenarioFlags = addScenarioFlags(cmd)
	cmd.RunE = func(*cobra.Command, []string) error {
		checks, err := f.checks()
		if err != nil {
			return err
		}
		earlier, err := f.earlier()
		if err != nil {
			return err
		}
		return failed(f.run(checks, earlier))
	}
	return cmd
}

// checks returns the standard checks, and then the scenario's if one is asked for.
func (f *checkFlags) checks() ([]check.Check, error) {
	const mostTrials = 100_000
	s, err := f.scenario()
	switch {
	case err != nil:
		return nil, err
	case math.IsNaN(f.maxNMSEDB) || math.IsInf(f.maxNMSEDB, 0):
		return nil, fmt.Errorf("--max-nmse is %g, but must be a finite number of dB", f.maxNMSEDB)
	case f.trials < 1 || f.trials > mostTrials:
		return nil, fmt.Errorf("--trials is %d, but must be from 1 to %d", f.trials, mostTrials)
	}
	tested, err := s.With(model.ParamOf(param.Method).To(f.estimator))
	if err != nil || len(tested.Methods()) != 1 {
		return nil, fmt.Errorf("--estimator is %.40q, but must be one of %s", f.estimator, report.Listed(s.Catalog().Names()...))
	}
	m := tested.Method()
	var settings method.Settings
	if f.cmd.Flags().Changed(estimatorFlag) {
		settings = s.SettingsFor(m)
		if err := settings.Validate(model.Default().Grid()); err != nil {
			return nil, fmt.Errorf("the standard lines run at the paper's size, where %w", err)
		}
		if !f.cmd.Flags().Changed(string(param.Method)) {
			s = tested
		}
	}
	noteUnused(f.cmd, estimatorFlag, append(s.Methods(), m.Name)...)
	checks := check.Standard(check.NewSubject(m, settings))
	if !f.asksForScenario() {
		return checks, nil
	}
	warnOfInput(f.cmd, s)
	return append(checks, check.Scenario(s, f.trials, f.maxNMSEDB)...), nil
}

// asksForScenario reports whether any flag is given that the standard lines have no use for.
func (f *checkFlags) asksForScenario() (asks bool) {
	flags := f.cmd.Flags()
	flags.Visit(func(flag *pflag.Flag) {
		tunesEstimator := flags.Changed(estimatorFlag) && method.Tunes(param.ID(flag.Name))
		asks = asks || !tunesEstimator && !slices.Contains(f.general, flag.Name)
	})
	return asks
}

func (f *checkFlags) earlier() (check.Earlier, error) {
	if !f.cmd.Flags().Changed("against") {
		return nil, nil
	}
	saved, err := text.ReadFile(f.against)
	if err != nil {
		return nil, err
	}
	earlier, err := check.ParseEarlier([]byte(saved))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.against, err)
	}
	return earlier, nil
}

// run prints each line as it comes, unless JSON is wanted.
func (f *checkFlags) run(checks []check.Check, earlier check.Earlier) (err error) {
	out := f.cmd.OutOrStdout()
	var lines []check.Line
	failures := 0
	for _, c := range checks {
		line, err := c.Run(f.cmd.Context())
		if err != nil {
			return err
		}
		line = earlier.Judge(line)
		lines = append(lines, line)
		if line.Status == check.Failed {
			failures++
		}
		if f.asJSON {
			continue
		}
		if _, err := fmt.Fprintln(out, report.CheckLine(line)); err != nil {
			return err
		}
	}
	if f.asJSON {
		err = report.WriteCheckJSON(out, lines)
	} else {
		_, err = fmt.Fprint(out, report.Mistakes(lines))
	}
	if err == nil && failures > 0 {
		return fmt.Errorf("%d of %d checks failed", failures, len(checks))
	}
	return err
}
