package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/charmbracelet/x/term"
	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/figurereport"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/figure"
	"github.com/mdmp-explorer/mdmp/internal/file/atomicfile"
)

func figureCommand() *cobra.Command {
	var list strings.Builder
	for _, f := range figure.All() {
		fmt.Fprintf(&list, "\n  %-14s %s", f.Name, f.About)
	}
	cmd := &cobra.Command{
		Use:   "figure NAME",
		Short: "Run one of the paper's experiments",
		Long: "Run one of the paper's experiments. The samples have no noise unless --snr is given, except in\n" +
			"theorem1 and theorem2-panel. --method picks the series.\nMost figures take a minute or two on two cores.\n" + list.String(),
		Example: `  mdmp figure 2a
  mdmp figure 2b --snr 20 --trials 3 --plot 2b.png
  mdmp figure 3 --method mdmp,pad --csv > 3.csv`,
		ValidArgs: figure.Names(),
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return fmt.Errorf("name one figure: %s; --csv prints, and --plot FILE writes a file",
					strings.Join(figure.Names(), ", "))
			}
			return nil
		},
	}
	var options figure.Options
	cmd.Flags().SortFlags = false
	asCSV := cmd.Flags().Bool("csv", false, "Print the columns series, x and y.")
	plot := addPlotFlags(cmd)
	cmd.Flags().IntVar(&options.Trials, "trials", 1, "Average over this many sets of users.")
	cmd.Flags().IntVar(&options.Users, "users", 0, "Users per trial, in place of the figure's own number.")
	addExternalFlags(cmd)
	addParamFlags(cmd)
	look := addLookFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		out := cmd.OutOrStdout()
		theme, err := screen.NewTheme(screen.NewRenderer(out), look.theme, look.asciiHere(cmd))
		if err != nil {
			return err
		}
		options.Settings = givenSettings(cmd)
		options.Catalog = catalogOf(cmd)
		plan, err := planFigure(cmd, args[0], options, plot)
		if err != nil {
			return err
		}
		bar := newProgressBar(cmd.ErrOrStderr())
		result, err := plan.Run(cmd.Context(), bar.show)
		bar.clear()
		if err != nil {
			return failed(err)
		}
		for _, note := range result.Notes {
			fmt.Fprintln(cmd.ErrOrStderr(), "mdmp:", note)
		}
		picture := figurereport.New(result)
		if *asCSV {
			err = picture.WriteCSV(out)
		} else {
			err = drawFigure(out, theme, picture)
		}
		return failed(errors.Join(err, saveFigure(cmd.Context(), plot, picture)))
	}
	return cmd
}

func planFigure(cmd *cobra.Command, name string, options figure.Options, plot *plotFlags) (*figure.Plan, error) {
	f, err := figure.Named(name)
	if err != nil {
		return nil, err
	}
	if cmd.Flags().Changed("users") && options.Users == 0 {
		return nil, errors.New("--users is 0, but must be at least 1")
	}
	if err := plot.check(); err != nil {
		return nil, err
	}
	var panels []chart.Chart
	for _, name := range f.PanelNames() {
		panels = append(panels, chart.Chart{Name: name})
	}
	if _, err := plot.pick(panels); err != nil {
		return nil, err
	}
	return f.Plan(options)
}

func saveFigure(ctx context.Context, plot *plotFlags, f figurereport.Figure) error {
	f.Charts, _ = plot.pick(f.Charts) // planFigure has checked the name
	if strings.EqualFold(filepath.Ext(plot.plot), ".csv") {
		return atomicfile.Write(ctx, plot.plot, true, f.WriteCSV)
	}
	return plot.write(ctx, f.Title+" ("+f.Setup+")", f.Charts)
}

func drawFigure(out io.Writer, theme *screen.Theme, f figurereport.Figure) error {
	const height, narrowest, widest = 20, 40, 100
	width := 80
	if file, ok := terminal(out); ok {
		if columns, _, err := term.GetSize(file.Fd()); err == nil && columns > 0 {
			width = max(narrowest, min(widest, columns))
		}
	}
	text := strings.Join(append(screen.Wrap(f.Title, width), screen.Wrap(f.Setup, width)...), "\n") + "\n"
	for _, c := range f.Charts {
		canvas := theme.NewCanvas(width, height, screen.AutoCurves)
		c.Draw(canvas, canvas.Rect)
		text += "\n" + canvas.Render(theme) + "\n" + figurereport.ChartTable(c, width)
	}
	_, err := io.WriteString(out, text)
	return err
}
