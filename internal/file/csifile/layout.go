package csifile

import (
	"cmp"
	"fmt"
	"maps"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
)

// Options say how to read a file, in the words of the flags of the same names. Empty ones follow Layout.
type Options struct {
	Var, Axes, Layout           string
	ElementOrder, FirstRow, Pol string
	Origin                      string
	TimeRange, SubcarrierRange  string
	Rows, Cols                  int // of the panel; 0 if not given
}

// layouts are the habits of other tools. In their axes, ? is a user or a receive antenna, to be picked if there are several.
var layouts = map[string]Options{
	"":         {FirstRow: "bottom", Origin: "centre"},
	"sionna":   {Axes: "?,?,?,?,a,t,f", ElementOrder: "vhp", FirstRow: "top", Origin: "dc"},
	"matlab":   {Axes: "f,t,?,a", ElementOrder: "vhp", FirstRow: "top", Origin: "dc"},
	"quadriga": {Axes: "?,a,f,t", ElementOrder: "pvh", FirstRow: "bottom", Origin: "first"},
}

// withLayout fills in what the user left out.
func (o Options) withLayout() (Options, error) {
	l, ok := layouts[strings.ToLower(o.Layout)]
	if !ok {
		return o, fmt.Errorf("--layout is %.40q, but must be one of %s", o.Layout, strings.Join(slices.Sorted(maps.Keys(layouts))[1:], ", "))
	}
	o.Axes, o.ElementOrder = cmp.Or(o.Axes, l.Axes), cmp.Or(o.ElementOrder, l.ElementOrder)
	o.FirstRow, o.Origin = cmp.Or(o.FirstRow, l.FirstRow), cmp.Or(o.Origin, l.Origin)
	if o.FirstRow != "top" && o.FirstRow != "bottom" {
		return o, fmt.Errorf("--first-row is %.40q, but must be top or bottom", o.FirstRow)
	}
	if !slices.Contains([]string{"centre", "center", "dc", "first"}, o.Origin) {
		return o, fmt.Errorf("--origin is %.40q, but must be centre, dc or first", o.Origin)
	}
	return o, nil
}

// carrierIndex returns where the carrier lies among that many subcarriers.
func (o Options) carrierIndex(subcarriers int) float64 {
	switch o.Origin {
	case "dc":
		return float64(subcarriers / 2)
	case "first":
		return 0
	}
	return float64(subcarriers-1) / 2
}

const axesHelp = "t (time), f (subcarrier), v (row), h (column), a (flat antenna index), c (re/im), or an index to pick"

// axis is one of an array's axes: a letter of axesHelp, or a pick.
type axis struct {
	letter       byte // 0 for a pick
	length, pick int
}

func (x axis) String() string {
	if x.letter == 0 {
		return strconv.Itoa(x.pick)
	}
	return string(x.letter)
}

func formatAxes(axes []axis) string {
	words := make([]string, len(axes))
	for i, x := range axes {
		words[i] = x.String()
	}
	return strings.Join(words, ",")
}

func parseAxes(written string) (axes []axis, err error) {
	for _, word := range strings.FieldsFunc(strings.ToLower(written), func(r rune) bool { return r == ',' || r == ' ' }) {
		pick, err := strconv.Atoi(word)
		switch {
		case err == nil && pick >= 0:
			axes = append(axes, axis{pick: pick})
		case len(word) != 1 || !strings.Contains("tfvhac?", word):
			return nil, fmt.Errorf("--axes has %.20q, but each axis must be %s", word, axesHelp)
		case word != "?" && lengthOf(axes, word[0]) != absent:
			return nil, fmt.Errorf("--axes has %s twice", word)
		default:
			axes = append(axes, axis{letter: word[0]})
		}
	}
	if lengthOf(axes, 'a') != absent && (lengthOf(axes, 'v') != absent || lengthOf(axes, 'h') != absent) {
		return nil, fmt.Errorf("--axes %s has both a and v or h; a stands for all the antennas", formatAxes(axes))
	}
	return axes, nil
}

const absent = -1

func lengthOf(axes []axis, letter byte) int {
	if i := slices.IndexFunc(axes, func(x axis) bool { return x.letter == letter }); i >= 0 {
		return axes[i].length
	}
	return absent
}

// fitAxes gives every axis of the array a meaning. MATLAB drops trailing axes of length 1, so those of a MAT file may be named too.
func fitAxes(written string, a arrayfile.Array, matlab bool) ([]axis, error) {
	named, err := parseAxes(written)
	if err != nil {
		return nil, err
	}
	shape := slices.Clone(a.Shape)
	// An array with too few axes may have been squeezed. In a MAT file that is only a second reading.
	squeezed, orSqueezed := slices.Clone(named), ""
	for i := len(squeezed) - 1; i >= 0 && len(squeezed) > len(shape); i-- {
		if squeezed[i].letter == '?' {
			squeezed = slices.Delete(squeezed, i, i+1)
		}
	}
	if len(squeezed) == len(shape) && !matlab {
		named = squeezed
	} else if len(squeezed) == len(shape) && len(squeezed) < len(named) {
		orSqueezed = fmt.Sprintf("; or, if it was squeezed to one receive antenna, add --axes %s", formatAxes(squeezed))
	}
	for matlab && len(shape) < len(named) {
		shape = append(shape, 1)
	}
	readings := readings(named, shape)
	if len(readings) != 1 {
		reason := map[bool]string{true: "does not fit", false: "can be read in several ways for"}[len(readings) == 0]
		return nil, fmt.Errorf("--axes %s %s %s; name each of its %d axes as %s", formatAxes(named), reason, a, len(a.Shape), axesHelp)
	}
	axes, unpicked := readings[0], false
	for i, x := range axes {
		switch {
		case x.letter == '?':
			axes[i].letter, unpicked = 0, unpicked || x.length > 1
		case x.letter == 0 && x.pick >= x.length:
			return nil, fmt.Errorf("--axes picks index %d of axis %d of %s, but that runs from 0 to %d", x.pick, i, a, x.length-1)
		case x.letter == 'c' && (x.length != 2 || a.Complex):
			return nil, fmt.Errorf("--axes takes axis %d of %s as re/im, but that needs a real array and a length of 2", i, a)
		}
	}
	if unpicked {
		return nil, fmt.Errorf("%s holds several users or receive antennas; pick one by its index, as in --axes %s%s", a, formatAxes(axes), orSqueezed)
	}
	return axes, nil
}

// readings returns the different ways in which named can be laid on shape, leaving out axes of length 1.
func readings(named []axis, shape []int) (found [][]axis) {
	const mostOnes = 12
	var ones []int
	for i, n := range shape {
		if n == 1 && len(ones) < mostOnes {
			ones = append(ones, i)
		}
	}
	same := func(a, b axis) bool { return a == b || a.length == 1 && b.length == 1 }
	for dropped := range uint(1) << len(ones) {
		if bits.OnesCount(dropped) != len(shape)-len(named) {
			continue
		}
		axes, rest := make([]axis, len(shape)), named
		for i, n := range shape {
			if one := slices.Index(ones, i); one < 0 || dropped>>one&1 == 0 {
				axes[i], rest = rest[0], rest[1:]
			}
			axes[i].length = n
		}
		if !slices.ContainsFunc(found, func(other []axis) bool { return slices.EqualFunc(other, axes, same) }) {
			found = append(found, axes)
		}
	}
	return found
}

// interval is a half-open range of indices.
type interval struct{ from, to int }

// parseRange reads FROM:TO as Python does: from 0, without TO itself, and negative from the end.
func parseRange(flag, written string, length int) (interval, error) {
	ends := []int{0, length}
	parts := strings.Split(cmp.Or(written, ":"), ":")
	valid := len(parts) == len(ends)
	for i := 0; valid && i < len(ends); i++ {
		if part := strings.TrimSpace(parts[i]); part != "" {
			n, err := strconv.Atoi(part)
			if ends[i], valid = n, err == nil; n < 0 {
				ends[i] += length
			}
		}
	}
	if !valid || ends[0] < 0 || ends[0] >= ends[1] || ends[1] > length {
		return interval{}, fmt.Errorf("%s is %.40q, but must be FROM:TO within 0:%d, counting from 0 and leaving out TO", flag, written, length)
	}
	return interval{ends[0], ends[1]}, nil
}
