package csifile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/file/panel"
	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

// Options say how to read a file, in the words of the flags of the same names. Empty ones follow Layout.
type Options struct {
	Var, Axes, Layout           string
	DType, Shape                string
	ElementOrder, FirstRow, Pol string
	Origin, ToneOrder           string
	TimeRange, SubcarrierRange  string
	// Times, Tones and Delays each name a variable of the file, or another file.
	Times, Tones, Delays string
	TimeUnit             string
	// Polar takes the two parts as amplitude and phase.
	Polar bool
	// Rows and Cols are the panel's, and Subcarriers is how many to build from Delays. They are 0 if not given.
	Rows, Cols, Subcarriers int
	// Given holds the spacings that the user gave, which win over the file's. The others are 0.
	Given Spacings
	// All takes every polarisation, user and receive antenna that is not picked.
	All bool
	// Check looks for a receiver's faults, and warns of each. What holds no channel is zeroed and listed as Missing.
	Check bool
}

const (
	risingOrder = "rising"
	fftOrder    = "fft" // the carrier first, and the negative half last
)

// withConventions fills in what the user left out, other than the axes.
func (o Options) withConventions(l layout) (Options, error) {
	o.ToneOrder = strings.ToLower(o.ToneOrder)
	if !slices.Contains([]string{"", risingOrder, fftOrder}, o.ToneOrder) {
		return o, fmt.Errorf("--tone-order is %.40q, but must be rising or fft", o.ToneOrder)
	}
	o.TimeUnit = strings.ToLower(o.TimeUnit)
	if o.TimeUnit != "" && (timeUnits[o.TimeUnit] == 0 || o.Times == "") {
		return o, fmt.Errorf("--time-unit is %.40q, but must be s, ms, us or ns, and go with --times", o.TimeUnit)
	}
	if o.ToneOrder == fftOrder {
		l.origin = "dc"
	}
	o.ElementOrder = cmp.Or(o.ElementOrder, l.elementOrder)
	o.FirstRow = cmp.Or(o.FirstRow, l.firstRow)
	o.Origin = cmp.Or(o.Origin, l.origin)
	if o.FirstRow != "top" && o.FirstRow != "bottom" {
		return o, fmt.Errorf("--first-row is %.40q, but must be top or bottom", o.FirstRow)
	}
	if !slices.Contains([]string{"centre", "center", "dc", "first"}, o.Origin) {
		return o, fmt.Errorf("--origin is %.40q, but must be centre, dc or first", o.Origin)
	}
	return o, nil
}

func (o Options) forPanel() panel.Options {
	return panel.Options{Rows: o.Rows, Cols: o.Cols, Pol: o.Pol, ElementOrder: o.ElementOrder, All: o.All}
}

// names reports whether a flag names an array as the times, the tones or the delays.
func (o Options) names(a arrayfile.Array) bool {
	return a.Is(o.Times) || a.Is(o.Tones) || a.Is(o.Delays)
}

// carrierIndex returns where the carrier lies among that many rising subcarriers.
func (o Options) carrierIndex(subcarriers int) float64 {
	switch o.Origin {
	case "dc":
		return float64(subcarriers / 2)
	case "first":
		return 0
	}
	return float64(subcarriers-1) / 2
}

// parseRange reads FROM:TO as Python does: from 0, without TO itself, and negative from the end.
func parseRange(flag, written string, length int) (slab.Span, error) {
	fromText, toText, hasColon := strings.Cut(cmp.Or(written, ":"), ":")
	from, fromIsValid := parseRangeEnd(fromText, 0, length)
	to, toIsValid := parseRangeEnd(toText, length, length)
	if !hasColon || !fromIsValid || !toIsValid || from < 0 || from >= to || to > length {
		return slab.Span{}, fmt.Errorf("%s is %.40q, but must be FROM:TO within 0:%d, "+
			"counting from 0 and leaving out TO", flag, written, length)
	}
	return slab.Span{From: from, To: to}, nil
}

func parseRangeEnd(written string, ifEmpty, length int) (end int, valid bool) {
	written = strings.TrimSpace(written)
	if written == "" {
		return ifEmpty, true
	}
	end, err := strconv.Atoi(written)
	if end < 0 {
		end += length
	}
	return end, err == nil
}
