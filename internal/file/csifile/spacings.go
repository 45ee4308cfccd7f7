package csifile

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Spacings are a grid's physical quantities, as in csi.Grid.
type Spacings struct {
	CarrierHz, SpacingHz, IntervalS float64
	RowSpacing, ColSpacing          float64
}

// spacing is one of them, with the flag that gives it and the variable that holds it in a file.
type spacing struct {
	flag, variable string
	given          func(*Spacings) *float64
	inGrid         func(*csi.Grid) *float64
	// A file's value outside this range is taken to be in another unit.
	least, most float64
	unit        string
	// otherNames are those under which a file may hold it, in a unit that is not known.
	otherNames string
}

var spacingList = []spacing{
	{
		flag: "carrier", variable: "carrier_hz", least: 1e3, most: 1e15, unit: "hertz",
		otherNames: "fc carrier carrierfreq carrierfrequency centerfreq centerfrequency centrefrequency",
		given:      func(s *Spacings) *float64 { return &s.CarrierHz },
		inGrid:     func(g *csi.Grid) *float64 { return &g.CarrierHz },
	},
	{
		flag: "spacing", variable: "spacing_hz", least: 1e-3, most: 1e12, unit: "hertz",
		otherNames: "scs deltaf spacing subcarrierspacing",
		given:      func(s *Spacings) *float64 { return &s.SpacingHz },
		inGrid:     func(g *csi.Grid) *float64 { return &g.SpacingHz },
	},
	{
		flag: "interval", variable: "interval_s", least: 1e-12, most: 1e3, unit: "seconds",
		otherNames: "dt interval sampleinterval",
		given:      func(s *Spacings) *float64 { return &s.IntervalS },
		inGrid:     func(g *csi.Grid) *float64 { return &g.IntervalS },
	},
	{
		flag: "dv", variable: "dv", least: 1e-6, most: 1e3, unit: "wavelengths",
		given:  func(s *Spacings) *float64 { return &s.RowSpacing },
		inGrid: func(g *csi.Grid) *float64 { return &g.RowSpacing },
	},
	{
		flag: "dh", variable: "dh", least: 1e-6, most: 1e3, unit: "wavelengths",
		given:  func(s *Spacings) *float64 { return &s.ColSpacing },
		inGrid: func(g *csi.Grid) *float64 { return &g.ColSpacing },
	},
}

// Take copies from a grid the spacing that a flag gives. Any other flag is passed over.
func (s *Spacings) Take(flag string, from csi.Grid) {
	for _, quantity := range spacingList {
		if quantity.flag == flag {
			*quantity.given(s) = *quantity.inGrid(&from)
		}
	}
}

// Assumed is the source of a spacing that nothing gave.
const Assumed = "assumed"

// findSpacings takes each spacing from the first that has it: the user, the file, the layout and the defaults.
// It returns, by flag, the source of those that were not given by the user or by a file that mdmp wrote.
func (r *reader) findSpacings(
	ctx context.Context, defaults csi.Grid,
) (g csi.Grid, sources map[string]string, err error) {
	sources = map[string]string{}
	for _, quantity := range spacingList {
		value := quantity.inGrid(&g)
		stated, isStated := nearest(r.file, quantity.variable, r.variable.parts[0])
		switch given := *quantity.given(&r.options.Given); {
		case given != 0:
			*value = given
		case r.own != nil:
			*value = *quantity.inGrid(&r.own.grid)
		case isStated:
			*value, err = quantity.read(ctx, stated)
			if err != nil {
				return g, nil, err
			}
			sources[quantity.flag] = fmt.Sprintf("from %.64s", stated.Name)
		case quantity.unit == "wavelengths" && r.layout.elementSpacing != 0:
			*value = r.layout.elementSpacing
			sources[quantity.flag] = r.layout.name + "'s default"
		default:
			*value = *quantity.inGrid(&defaults)
			sources[quantity.flag] = Assumed
			r.warnOfOtherName(ctx, quantity, *value)
		}
	}
	return g, sources, nil
}

var unitAndUnderscores = regexp.MustCompile(`_[mun]?s$|[kmg]?hz$|_`)

// warnOfOtherName points to a number that looks like a spacing, if that was assumed to be something else.
func (r *reader) warnOfOtherName(ctx context.Context, quantity spacing, assumed float64) {
	names := strings.Fields(quantity.otherNames)
	for _, a := range r.file.Arrays {
		key := unitAndUnderscores.ReplaceAllString(strings.ToLower(a.Leaf()), "")
		if !slices.Contains(names, key) || !isVectorOf(1, a) {
			continue
		}
		values, err := a.Values(ctx, 1)
		if err == nil && !isSameInSomeUnit(real(values[0]), assumed) {
			r.warn("%.64s is %g, but the %s is assumed to be %g %s; give --%[3]s, or save it as %[6]s.",
				a.Name, real(values[0]), quantity.flag, assumed, quantity.unit, quantity.variable)
		}
		return
	}
}

// isSameInSomeUnit reports whether two numbers differ by a power of 1000.
func isSameInSomeUnit(a, b float64) bool {
	thousands := math.Log10(a/b) / 3
	return math.Abs(thousands-math.Round(thousands)) < 1e-6
}

func (s spacing) read(ctx context.Context, a arrayfile.Array) (float64, error) {
	advice := fmt.Sprintf("must be one positive number of %s; mend it, or give --%s", s.unit, s.flag)
	if a.Unusable != nil {
		return 0, fmt.Errorf("its %.64s %s", a.Name, advice)
	}
	if a.Complex || a.Size() != 1 {
		return 0, fmt.Errorf("it has %s, which %s", a, advice)
	}
	values, err := a.Values(ctx, 1)
	if err != nil {
		return 0, err
	}
	value := real(values[0])
	if math.IsNaN(value) || value < s.least || value > s.most {
		return 0, fmt.Errorf("its %.64s is %g, but %s", a.Name, value, advice)
	}
	return value, nil
}

// nearest finds the array of that name, in whichever struct or group, that sits closest to another.
// One that belongs to a neighbour of the other, such as another user, is taken only if it is the only one.
func nearest(file *arrayfile.File, leaf string, to arrayfile.Array) (best arrayfile.Array, found bool) {
	var elsewhere []arrayfile.Array
	for _, a := range file.Arrays {
		switch {
		case a.Leaf() != leaf:
		case a.StepsUpFrom(to) < 0:
			elsewhere = append(elsewhere, a)
		case !found || a.StepsUpFrom(to) < best.StepsUpFrom(to):
			best = a
			found = true
		}
	}
	if !found && len(elsewhere) == 1 {
		return elsewhere[0], true
	}
	return best, found
}
