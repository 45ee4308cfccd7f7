package cli

import (
	"errors"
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
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

const readableFormats = ".npy, .npz, MAT, HDF5, netCDF-4, Octave text, CSV or a raw dump"

// The parameters that go to the reader, and come back in the recording's grid.
var (
	spacingParams = []param.ID{param.Carrier, param.Spacing, param.Interval, param.RowGap, param.ColGap}
	gridParams    = append([]param.ID{param.Rows, param.Cols, param.Subcarriers}, spacingParams...)
)

// fileFlags say which CSI file to read, and how.
type fileFlags struct {
	path    string
	options csifile.Options
	reading *pflag.FlagSet
	// together gives a scenario all the links that were read, and not just one.
	together bool
	data     *csifile.Data // once read
}

func addFileFlags(cmd *cobra.Command) *fileFlags {
	f := &fileFlags{reading: pflag.NewFlagSet("", pflag.ContinueOnError)}
	f.reading.SortFlags = false
	add := func(value *string, name, help string) { f.reading.StringVar(value, name, "", help) }
	o := &f.options
	add(&o.Axes, "axes", "The file's `axes`: t, f, v (rows), h (columns), a (flat antennas), c (re/im), p (paths), "+
		"r (users or receive antennas), or an index.")
	add(&o.Layout, "layout", "Take the axes and conventions of a `tool`: sionna, quadriga or matlab.")
	add(&o.Var, "var", "The array's `name`, such as H, group/H, s.H or 'c{2}.H'; or RE,IM for two.")
	f.reading.BoolVar(&o.Polar, "polar", false, "The two arrays of --var are amplitude and phase.")
	add(&o.DType, "dtype", "The `type` of a raw dump's values, such as int16 or complex64.")
	add(&o.Shape, "shape", "The `sizes` of a raw dump, or new ones for any array. One may be -1.")
	add(&o.Times, "times", "The variable or file (`name`) that holds the samples' times.")
	add(&o.TimeUnit, "time-unit", "The `unit` of --times, unless the file states it: s (the default), ms, us or ns.")
	add(&o.Tones, "tones", "The variable or file (`name`) that holds each subcarrier's index, or its frequency in hertz.")
	add(&o.ToneOrder, "tone-order", "The subcarriers' `order`: rising (the default), or fft with the carrier first.")
	add(&o.ElementOrder, "element-order", "The `order` along axis a, fastest first: vh, hv, vhp, pvh and so on; "+
		"vh4ph for panels of 4 columns, side by side.")
	add(&o.Pol, "pol", "Which polarisation `index` of axis a to take: 0 or 1.")
	add(&o.FirstRow, "first-row", "The `side` of the panel that row 0 is on: bottom (the default) or top.")
	add(&o.Origin, "origin", "The carrier's `place` in the band: centre (the default), dc (at N/2) or first.")
	add(&o.TimeRange, "time-range", "Take only the samples `FROM:TO`, from 0 and without TO.")
	add(&o.SubcarrierRange, "subcarrier-range", "Take only the subcarriers `FROM:TO`.")
	f.reading.BoolVar(&o.Check, "check", true,
		"Look for a receiver's faults, and leave out what holds no channel. "+
			"If this `bool` is false, zeros count as CSI.")
	f.reading.Lookup("check").NoOptDefVal = "" // it takes a value, as the command that the explorer prints gives one
	cmd.Flags().AddFlagSet(f.reading)
	addDelaysFlag(cmd)
	return f
}

// delaysFlag names a file's path delays. It is also a parameter of a generated channel, which a file rules out.
const delaysFlag = string(param.Delays)

func addDelaysFlag(cmd *cobra.Command) {
	const help = "the variable or file that holds the paths' delays in seconds, if the array is an impulse response. " +
		"Add --subcarriers."
	if shared := cmd.Flags().Lookup(delaysFlag); shared != nil {
		shared.Usage += " With --csi, " + help
		return
	}
	cmd.Flags().String(delaysFlag, "", "The `name` of "+help)
}

// allowCSI lets a command take its CSI from a file in place of a generated channel.
func (f *scenarioFlags) allowCSI() {
	f.file = addFileFlags(f.cmd)
	f.cmd.Flags().StringVar(&f.file.path, "csi", "",
		"Explore the CSI of this `file`, read as the flags above say: "+readableFormats+".")
	f.file.options.All = true
	f.file.together = true
	addParamFlags(f.cmd, param.Link, param.Holdout)
}

// given returns the reading flags that stand on the command line, and the sizes that they need once those are known.
func (f *fileFlags) given() (settings []model.Setting) {
	add := func(name string, value any) {
		settings = append(settings, model.Setting{Name: name, Value: fmt.Sprint(value)})
	}
	f.reading.VisitAll(func(flag *pflag.Flag) {
		switch value := flag.Value.String(); {
		case value == flag.DefValue:
		case flag.NoOptDefVal != "": // a switch takes no value
			add(flag.Name, "")
		default:
			add(flag.Name, value)
		}
	})
	if f.data != nil {
		add(string(param.Rows), f.data.Tensor.Grid.Rows)
		add(string(param.Cols), f.data.Tensor.Grid.Cols)
	}
	if f.data != nil && f.data.IndexSpacingHz != 0 {
		add(string(param.Spacing), fmt.Sprint(f.data.IndexSpacingHz/1e3, "kHz"))
	}
	if f.options.Delays != "" {
		add(delaysFlag, f.options.Delays)
		add(string(param.Subcarriers), f.options.Subcarriers)
	}
	return settings
}

// recorded reads the file, and says on stderr how. It returns the scenario with the CSI and the other flags.
func (f *fileFlags) recorded(cmd *cobra.Command, base model.Scenario) (model.Scenario, error) {
	f.options.Delays = cmd.Flags().Lookup(delaysFlag).Value.String()
	defaults, err := f.takeGrid(cmd, base)
	if err != nil {
		return base, err
	}
	status := newStatusLine(cmd.ErrOrStderr(), "Reading and checking the file")
	f.data, err = csifile.Read(cmd.Context(), f.path, f.options, defaults)
	status.clear()
	if err != nil {
		return base, err
	}
	links := slices.DeleteFunc(slices.Clone(f.data.Links), csifile.Link.IsEmpty)
	if !f.together {
		links = links[:1]
	}
	s, err := f.withRecordings(base, links)
	if err != nil {
		return s, err
	}
	f.echo(cmd, s)
	s, err = withOtherFlags(cmd, s)
	if err != nil {
		return s, err
	}
	for _, warning := range s.Warnings() { // at once, since the work may be long and in vain
		fmt.Fprintln(cmd.ErrOrStderr(), "  found:", text.Printable(warning))
	}
	return s, nil
}

// takeGrid puts the grid's flags into the options, and returns the grid that fills in for the others.
func (f *fileFlags) takeGrid(cmd *cobra.Command, base model.Scenario) (csi.Grid, error) {
	// The flags are needed to read the file, so they are checked on a grid that is otherwise of one entry.
	var settings []model.Setting
	for _, size := range param.Sizes {
		settings = append(settings, model.ParamOf(size).Setting(1))
	}
	given := slices.DeleteFunc(givenSettings(cmd), func(s model.Setting) bool { return !isGridParam(s) })
	probe, err := base.With(append(settings, given...)...)
	if err != nil {
		return csi.Grid{}, err
	}
	g := probe.Grid()
	for _, setting := range given {
		switch param.ID(setting.Name) {
		case param.Rows:
			f.options.Rows = g.Rows
		case param.Cols:
			f.options.Cols = g.Cols
		case param.Subcarriers:
			f.options.Subcarriers = g.Subcarriers
		default:
			f.options.Given.Take(setting.Name, g)
		}
	}
	if f.options.Subcarriers > 0 && f.options.Delays == "" {
		return g, errors.New("with a file, --subcarriers is the number to build from --delays; " +
			"to take a part of the file's own, use --subcarrier-range")
	}
	return g, nil
}

func isGridParam(setting model.Setting) bool {
	return slices.Contains(gridParams, param.ID(setting.Name))
}

// withLinks returns the scenario with some of the links that were read, and the other flags.
func (f *fileFlags) withLinks(cmd *cobra.Command, base model.Scenario, links ...csifile.Link) (model.Scenario, error) {
	s, err := f.withRecordings(base, links)
	if err != nil {
		return s, err
	}
	return withOtherFlags(cmd, s)
}

func withOtherFlags(cmd *cobra.Command, s model.Scenario) (model.Scenario, error) {
	wentToReader := func(setting model.Setting) bool { return isGridParam(setting) || setting.Name == delaysFlag }
	return s.With(slices.DeleteFunc(givenSettings(cmd), wentToReader)...)
}

func (f *fileFlags) withRecordings(s model.Scenario, links []csifile.Link) (model.Scenario, error) {
	s.Name = filepath.Base(f.path)
	s.About = ""
	var recordings []*model.Recording
	for _, link := range links {
		recordings = append(recordings, &model.Recording{
			File:     f.path,
			Link:     link.Name,
			Tensor:   link.Tensor,
			ScaleDB:  20 * math.Log10(link.Scale),
			SNRDB:    f.data.SNRDB,
			Truth:    f.data.Truth,
			Warnings: link.Warnings,

			PhaseOffsets: link.Offsets >= align.Phase,
			DelayOffsets: link.Offsets >= align.Delay,
		})
	}
	s, err := s.WithLinks(recordings)
	if err != nil {
		return s, fmt.Errorf("%s: %w", f.path, err)
	}
	return s, nil
}

func (f *fileFlags) echo(cmd *cobra.Command, s model.Scenario) {
	var spacings []string
	for _, id := range spacingParams {
		p := model.ParamOf(id)
		value := p.Name + " " + report.Value(p, s)
		if source := f.data.Sources[p.Name]; source != "" {
			value += " (" + source + ")"
		}
		spacings = append(spacings, value)
	}
	f.data.Reading = append(f.data.Reading, strings.Join(spacings, ", "))
	fmt.Fprintf(cmd.ErrOrStderr(), "Read %s:\n", text.Printable(f.path))
	for _, line := range f.data.Reading {
		fmt.Fprintln(cmd.ErrOrStderr(), " ", text.Printable(line))
	}
}
