package cli

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/file/csifile"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/model"
)

// fileFlags say which CSI file to read, and how.
type fileFlags struct {
	path    string
	options csifile.Options
	reading *pflag.FlagSet
	data    *csifile.Data // once read
}

func addFileFlags(cmd *cobra.Command) *fileFlags {
	f := &fileFlags{reading: pflag.NewFlagSet("", pflag.ContinueOnError)}
	flags, o := f.reading, &f.options
	flags.SortFlags = false
	flags.StringVar(&o.Axes, "axes", "", "The file's `axes`: t, f, v (rows), h (columns), a (flat antennas), c (re/im), or an index.")
	flags.StringVar(&o.Layout, "layout", "", "Take the axes and conventions of a `tool`: sionna, quadriga or matlab.")
	flags.StringVar(&o.Var, "var", "", "The variable's `name`, or RE,IM for two.")
	flags.StringVar(&o.ElementOrder, "element-order", "", "The `order` along axis a, fastest first: vh, hv, vhp, pvh and so on.")
	flags.StringVar(&o.Pol, "pol", "", "Which polarisation `index` of axis a to take: 0 or 1.")
	flags.StringVar(&o.FirstRow, "first-row", "", "The `side` of the panel that row 0 is on: bottom (the default) or top.")
	flags.StringVar(&o.Origin, "origin", "", "The carrier's `place` in the band: centre (the default), dc (at N/2) or first.")
	flags.StringVar(&o.TimeRange, "time-range", "", "Take only the samples `FROM:TO`, from 0 and without TO.")
	flags.StringVar(&o.SubcarrierRange, "subcarrier-range", "", "Take only the subcarriers `FROM:TO`.")
	cmd.Flags().AddFlagSet(flags)
	return f
}

// allowCSI lets a command take its CSI from a file in place of a generated channel.
func (f *scenarioFlags) allowCSI() {
	f.file = addFileFlags(f.cmd)
	f.cmd.Flags().StringVar(&f.file.path, "csi", "", "Explore the CSI of this .npy, .npz or .mat `file`, read as the flags above say.")
	addParamFlags(f.cmd, "holdout")
}

// given returns the reading flags that stand on the command line, and the panel's shape once it is known.
func (f *fileFlags) given() (settings []model.Setting) {
	f.reading.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed {
			settings = append(settings, model.Setting{Name: flag.Name, Value: flag.Value.String()})
		}
	})
	if f.data != nil {
		g := f.data.Tensor.Grid
		settings = append(settings, model.Setting{Name: "rows", Value: fmt.Sprint(g.Rows)}, model.Setting{Name: "cols", Value: fmt.Sprint(g.Cols)})
	}
	return settings
}

var spacingParams = []string{"carrier", "spacing", "interval", "dv", "dh"}

// load puts the file's CSI into a scenario, and says on stderr how it was read.
func (f *fileFlags) load(cmd *cobra.Command, s model.Scenario) (model.Scenario, error) {
	// The spacings and the panel's shape are needed to read the file, so they are checked on a grid of one entry.
	settings := []model.Setting{{Name: "samples", Value: "1"}, {Name: "subcarriers", Value: "1"}, {Name: "rows", Value: "1"}, {Name: "cols", Value: "1"}}
	var spacings []model.Setting
	for _, given := range givenSettings(cmd) {
		if slices.Contains(spacingParams, given.Name) {
			spacings = append(spacings, given)
		} else if given.Name == "rows" || given.Name == "cols" {
			settings = append(settings, given)
		}
	}
	probe, err := s.With(append(settings, spacings...)...)
	if err != nil {
		return s, err
	}
	if cmd.Flags().Changed("rows") {
		f.options.Rows = probe.Grid().Rows
	}
	if cmd.Flags().Changed("cols") {
		f.options.Cols = probe.Grid().Cols
	}
	if f.data, err = csifile.Read(cmd.Context(), f.path, f.options, probe.Grid()); err != nil {
		return s, err
	}
	s.Name, s.About = filepath.Base(f.path), ""
	s, err = s.WithRecording(&model.Recording{File: f.path, Tensor: f.data.Tensor, ScaleDB: 20 * math.Log10(f.data.Scale), Truth: f.data.Truth, Warnings: f.data.Warnings})
	if err == nil {
		s, err = s.With(spacings...) // they win over a file's own
	}
	if err == nil {
		f.echo(cmd, s)
	}
	return s, err
}

func (f *fileFlags) echo(cmd *cobra.Command, s model.Scenario) {
	var spacings []string
	for _, name := range spacingParams {
		value := name + " " + report.Value(report.Param(name), s)
		if !f.data.Stated && !cmd.Flags().Changed(name) {
			value += " (assumed)"
		}
		spacings = append(spacings, value)
	}
	f.data.Reading = append(f.data.Reading, strings.Join(spacings, ", "))
	fmt.Fprintf(cmd.ErrOrStderr(), "Read %s:\n", text.Printable(f.path))
	for _, line := range f.data.Reading {
		fmt.Fprintln(cmd.ErrOrStderr(), " ", text.Printable(line))
	}
}

// recorded returns the scenario with the file's CSI and the other flags.
func (f *fileFlags) recorded(cmd *cobra.Command, s model.Scenario) (model.Scenario, error) {
	s, err := f.load(cmd, s)
	if err != nil {
		return s, err
	}
	return s.With(slices.DeleteFunc(givenSettings(cmd), func(given model.Setting) bool { return given.Name == "rows" || given.Name == "cols" })...)
}
