package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// runCacheBytes keeps the fits of one run, which its trust is judged from.
const runCacheBytes = 64 << 20

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Run one scenario and print a table or JSON",
		Example: `  mdmp run --preset paper
  mdmp run --rows 4 --snr inf --csi-delay 7.3ms --json
  mdmp run --path-file rays.csv --speed 60`,
		Args: cobra.NoArgs,
	}
	printing := addPrintFlags(cmd, false)
	addExternalFlags(cmd)
	flags := addScenarioFlags(cmd)
	cmd.RunE = func(*cobra.Command, []string) error {
		s, err := flags.scenario()
		if err != nil {
			return err
		}
		noteUnused(cmd, string(param.Method), s.Methods()...)
		return printing.run(flags, model.NewRunner(runCacheBytes), s)
	}
	return cmd
}

// printFlags say how to put out one result.
type printFlags struct {
	asJSON, trust bool
	*plotFlags
}

func addPrintFlags(cmd *cobra.Command, trust bool) *printFlags {
	p := &printFlags{}
	cmd.Flags().BoolVar(&p.trust, "trust", trust, "Judge from the data alone how far ahead each method can be trusted.")
	cmd.Flags().BoolVar(&p.asJSON, "json", false, "Print JSON.")
	p.plotFlags = addPlotFlags(cmd)
	return p
}

func (p *printFlags) run(flags *scenarioFlags, runner *model.Runner, s model.Scenario) error {
	if err := p.check(); err != nil {
		return err
	}
	result, trusts, err := p.evaluate(flags.cmd, runner, s)
	if err != nil {
		return err
	}
	out := flags.cmd.OutOrStdout()
	if !p.asJSON {
		err = report.WriteTable(out, result, trusts)
	} else if flags.file != nil {
		err = report.WriteJSON(out, result, trusts, flags.file.data.Reading...)
	} else {
		err = report.WriteJSON(out, result, trusts)
	}
	if err != nil || p.plot == "" {
		return failed(err)
	}
	charts, err := p.pick(report.Overview(result, nil))
	if err != nil {
		return err
	}
	return failed(p.write(flags.cmd.Context(), report.Title(s), charts))
}

// evaluate runs the scenario, and judges its trust if that is wanted. The trusts are otherwise nil.
func (p *printFlags) evaluate(
	cmd *cobra.Command, runner *model.Runner, s model.Scenario,
) (result *model.Result, trusts []model.Trust, err error) {
	fitting := "Fitting " + strings.Join(s.Methods(), ", ")
	status := newStatusLine(cmd.ErrOrStderr(), fitting)
	defer status.clear()

	switch {
	case status.visible && !s.HasOutside(): // those would be asked for curves in vain
		result, err = runner.Watch(cmd.Context(), s, func(draft *model.Result) {
			status.say(fitting + ": " + report.Count(len(draft.Outcomes[0].Paths), "path") + " so far")
		})
	case p.plot != "" || p.trust || s.Recording() != nil:
		result, err = runner.Run(cmd.Context(), s)
	default: // nothing needs the curves
		result, err = runner.Score(cmd.Context(), s)
	}
	if err == nil {
		err = result.Err()
	}
	if err == nil {
		result, err = runner.WithTheory(cmd.Context(), result)
	}
	if err != nil || !p.trust {
		return result, nil, failed(err)
	}
	status.say("Judging how far to trust it")
	trusts, err = runner.Trust(cmd.Context(), s)
	return result, trusts, failed(err)
}
