// Package csifile reads CSI from the files in which people have it: .npy, .npz, MAT v5 to v7.3, HDF5, netCDF-4,
// Octave's text, CSV and raw dumps. It reads as mdmp predict does, and only the part that is asked for.
package csifile

import (
	"context"
	"maps"
	"slices"

	reader "github.com/mdmp-explorer/mdmp/internal/file/csifile"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/receiver/inspect"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Options say how to read a file. Each is written as the flag of mdmp predict of the same name, which is also how
// an error refers to it. A zero value leaves the choice to the file, the layout or the default.
type Options struct {
	// Var names the array, as in "H", "group/H", "s.H" or "c{2}.H", or two real ones as "RE,IM".
	Var string
	// Polar takes those two as amplitude and phase.
	Polar bool
	// Axes names the array's axes in order, as in "t,f,v,h". An index in place of a letter picks a user.
	Axes string
	// Layout takes the axes and conventions of "sionna", "quadriga" or "matlab".
	Layout string
	// DType is the type of a raw dump, such as "int16". Shape is its shape, or a new one for any array: "-1,64,4,8,2".
	DType, Shape string

	// Rows and Cols give the panel, and ElementOrder and Pol its elements, where one axis holds all the antennas.
	Rows, Cols        int
	ElementOrder, Pol string
	// FirstRow is "bottom" or "top", Origin is "centre", "dc" or "first", and ToneOrder is "rising" or "fft".
	FirstRow, Origin, ToneOrder string

	// TimeRange and SubcarrierRange take a part, as "FROM:TO" does in Python.
	TimeRange, SubcarrierRange string
	// Times names the variable or the file that holds the samples' times, and TimeUnit is "s", "ms", "us" or "ns".
	Times, TimeUnit string
	// Tones names the one that holds each subcarrier's index, or its frequency in hertz.
	// The tensor then has an even grid, and lists the tones that the file lacks as missing.
	Tones string
	// Delays does so for the delays of an impulse response, from which that many Subcarriers are built.
	Delays      string
	Subcarriers int

	// These win over the file's own. The defaults are 3.5 GHz, 360 kHz, 0.5 ms, 0.8 λ and 0.5 λ.
	CarrierHz, SpacingHz, IntervalS, RowSpacing, ColSpacing float64
}

// Recording is the CSI of a file.
type Recording struct {
	// Tensor has the file's values, with the subcarriers rising and row 0 at the bottom.
	// What holds no channel, such as NaN, a lost sample or a guard tone, is zero and is listed in Tensor.Missing.
	Tensor *csi.Tensor
	// Notes say how the file was read, and which of the grid's quantities were assumed.
	Notes []string
	// Warnings say why the tensor may not be what was meant.
	Warnings []string
}

var defaultGrid = csi.Grid{CarrierHz: 3.5e9, SpacingHz: 360e3, IntervalS: 0.5e-3, RowSpacing: 0.8, ColSpacing: 0.5}

// Read knows a file's format by its contents. Where the file could be read in several ways, the error names the
// option that decides.
func Read(ctx context.Context, path string, o Options) (*Recording, error) {
	data, err := reader.Read(ctx, path, o.forReader(), defaultGrid)
	if err != nil {
		return nil, err
	}
	if data.Scale != 1 {
		linalg.Scale(data.Scale, linalg.Floats(data.Tensor.Data))
	}
	r := &Recording{Tensor: data.Tensor, Notes: data.Reading}
	r.Warnings = slices.Concat(data.Warnings, inspect.OffsetWarnings(data.Offsets, align.None))
	for _, quantity := range slices.Sorted(maps.Keys(data.Sources)) {
		r.Notes = append(r.Notes, quantity+": "+data.Sources[quantity])
	}
	return r, nil
}

func (o Options) forReader() reader.Options {
	return reader.Options{
		Var: o.Var, Axes: o.Axes, Layout: o.Layout, DType: o.DType, Shape: o.Shape,
		Rows: o.Rows, Cols: o.Cols, ElementOrder: o.ElementOrder, Pol: o.Pol,
		FirstRow: o.FirstRow, Origin: o.Origin, ToneOrder: o.ToneOrder,
		TimeRange: o.TimeRange, SubcarrierRange: o.SubcarrierRange,
		Times: o.Times, TimeUnit: o.TimeUnit, Tones: o.Tones, Polar: o.Polar,
		Delays: o.Delays, Subcarriers: o.Subcarriers,
		Given: reader.Spacings{
			CarrierHz: o.CarrierHz, SpacingHz: o.SpacingHz, IntervalS: o.IntervalS,
			RowSpacing: o.RowSpacing, ColSpacing: o.ColSpacing,
		},
		Check: true,
	}
}
