package cli

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/export"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

// plotFlags ask for a command's charts in a file.
type plotFlags struct {
	cmd         *cobra.Command
	plot, chart string
}

func addPlotFlags(cmd *cobra.Command) *plotFlags {
	f := &plotFlags{cmd: cmd}
	cmd.Flags().StringVar(&f.plot, "plot", "",
		"Also write the charts to this `file` (.png, .svg, .pdf, or .csv for their data).")
	cmd.Flags().StringVar(&f.chart, "chart", "", "Plot only the chart of this `name`, one journal column wide.")
	return f
}

// check refuses a file that could not be written.
func (f *plotFlags) check() error {
	if f.chart != "" && f.plot == "" {
		return errors.New("--chart picks one of the charts of --plot, so it needs --plot FILE")
	}
	return outputs{plot: f.plot}.check(f.cmd.Context())
}

// pick returns the one chart that --chart names, or else all. Case and spaces do not count.
func (f *plotFlags) pick(charts []chart.Chart) ([]chart.Chart, error) {
	if f.chart == "" {
		return charts, nil
	}
	var names []string
	for _, c := range charts {
		name := strings.ReplaceAll(c.Name, " ", "")
		if strings.EqualFold(name, strings.ReplaceAll(f.chart, " ", "")) {
			c.TableOnly = false
			return []chart.Chart{c}, nil
		}
		names = append(names, name)
	}
	if len(charts) == 1 {
		return nil, errors.New("there is only one chart, so leave --chart out")
	}
	return nil, fmt.Errorf("there is no chart %.40q; the charts are %s", f.chart, strings.Join(names, ", "))
}

// write saves the charts, if a file was asked for.
func (f *plotFlags) write(ctx context.Context, title string, charts []chart.Chart) error {
	if f.plot == "" {
		return nil
	}
	return export.Write(ctx, f.plot, true, export.Page{Title: title, Charts: charts, Command: f.commandLine()})
}

// commandLine returns the command as it was given, but without the plot's folders, which its readers need not learn.
func (f *plotFlags) commandLine() string {
	words := []string{f.cmd.Root().Name()}
	args, _ := f.cmd.Context().Value(argsKey{}).([]string)
	for _, arg := range args {
		if strings.TrimPrefix(arg, "--plot=") == f.plot {
			arg = strings.TrimSuffix(arg, f.plot) + filepath.Base(f.plot)
		}
		words = append(words, text.ShellQuote(arg))
	}
	return strings.Join(words, " ")
}

// argsKey finds the program's arguments in a command's context, since cobra keeps them to itself.
type argsKey struct{}
