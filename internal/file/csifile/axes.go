package csifile

import (
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"
)

// The letters of --axes.
const (
	timeAxis       = 't'
	subcarrierAxis = 'f'
	rowAxis        = 'v'
	colAxis        = 'h'
	antennaAxis    = 'a'
	partsAxis      = 'c' // re/im
	pathAxis       = 'p'
	linkAxis       = 'r' // users, receive antennas or a batch, of which an array may have several
	pickedAxis     = 0
)

const axesHelp = "t (time), f (subcarrier), v (row), h (column), a (flat antenna index), c (re/im), " +
	"p (path), r (user or receive antenna), or an index to pick"

// axis is one of an array's axes.
type axis struct {
	letter       byte
	length, pick int
}

type axisList []axis

func (axes axisList) String() string {
	words := make([]string, len(axes))
	for i, x := range axes {
		words[i] = string(x.letter)
		if x.letter == pickedAxis {
			words[i] = strconv.Itoa(x.pick)
		}
	}
	return strings.Join(words, ",")
}

// index returns the place of the first axis with a letter, or -1.
func (axes axisList) index(letter byte) int {
	return slices.IndexFunc(axes, func(x axis) bool { return x.letter == letter })
}

func (axes axisList) has(letter byte) bool { return axes.index(letter) >= 0 }

// length is 1 for an axis that the array lacks.
func (axes axisList) length(letter byte) int {
	if !axes.has(letter) {
		return 1
	}
	return axes[axes.index(letter)].length
}

func parseAxes(written string) (axes axisList, err error) {
	written = strings.ReplaceAll(strings.ToLower(written), "?", string(linkAxis))
	for _, word := range strings.FieldsFunc(written, func(r rune) bool { return r == ',' || r == ' ' }) {
		pick, err := strconv.Atoi(word)
		switch {
		case err == nil && pick >= 0:
			axes = append(axes, axis{pick: pick})
		case len(word) != 1 || !strings.Contains("tfvhacpr", word):
			return nil, fmt.Errorf("--axes has %.20q, but each axis must be %s", word, axesHelp)
		case word[0] != linkAxis && axes.has(word[0]):
			return nil, fmt.Errorf("--axes has %s twice", word)
		default:
			axes = append(axes, axis{letter: word[0]})
		}
	}
	if axes.has(antennaAxis) && (axes.has(rowAxis) || axes.has(colAxis)) {
		return nil, fmt.Errorf("--axes %s has both a and v or h; a stands for all the antennas", axes)
	}
	return axes, nil
}

// squeezed drops link axes from the front until no more than that many axes are left.
func (axes axisList) squeezed(count int) axisList {
	axes = slices.Clone(axes)
	for len(axes) > count && axes.has(linkAxis) {
		first := axes.index(linkAxis)
		axes = slices.Delete(axes, first, first+1)
	}
	return axes
}

// fitAxes gives every axis of a variable a meaning.
func fitAxes(written string, v variable) (axisList, error) {
	named, err := parseAxes(written)
	if err != nil {
		return nil, err
	}
	shape := slices.Clone(v.shape())
	// MATLAB drops trailing axes of length 1, and they may be named all the same. But Sionna's axes, which alone have
	// so many links, end in time or frequency: an array with fewer is its ray tracer's, which has no batch.
	const sionnasLinkAxes = 3
	isSionnas := strings.Count(named.String(), string(linkAxis)) >= sionnasLinkAxes
	if squeezed := named.squeezed(len(shape)); len(squeezed) == len(shape) && (!v.fromMatlab || isSionnas) {
		named = squeezed
	}
	for v.fromMatlab && len(shape) < len(named) {
		shape = append(shape, 1)
	}
	found := readings(named, shape)
	if len(found) != 1 {
		return nil, misfit(named, v, len(found))
	}
	for i, x := range found[0] {
		if x.letter == pickedAxis && x.pick >= x.length {
			return nil, fmt.Errorf("--axes picks index %d of axis %d of %s, but that runs from 0 to %d",
				x.pick, i, v, x.length-1)
		}
		if x.letter == partsAxis && (x.length != 2 || v.parts[0].Complex) {
			return nil, fmt.Errorf("--axes takes axis %d of %s as re/im, but that needs a real array and a length of 2",
				i, v)
		}
	}
	return found[0], nil
}

// checkStatedAxes keeps --axes from contradicting a file that names its own, as when it lists a table's columns.
func checkStatedAxes(axes axisList, v variable) error {
	stated, _ := parseAxes(v.parts[0].Axes)
	for k, x := range stated {
		if axes[k].length > 1 && axes[k].letter != x.letter && axes[k].letter != pickedAxis {
			return fmt.Errorf("it names its own axes, which are %s in whatever order it has them; leave out --axes",
				stated)
		}
	}
	return nil
}

func misfit(named axisList, v variable, readings int) error {
	reason := "does not fit"
	if readings > 1 {
		reason = "can be read in several ways for"
	}
	orSplit := ""
	if len(named) > len(v.shape()) {
		orSplit = "; or split merged axes with --shape"
	}
	return fmt.Errorf("--axes %s %s %s; name each of its %d axes as %s%s",
		named, reason, v, len(v.shape()), axesHelp, orSplit)
}

// readings returns the different ways in which named can be laid on shape, leaving out axes of length 1.
func readings(named axisList, shape []int) (found []axisList) {
	const mostOnes = 12 // every subset of them is tried
	var ones []int
	for i, length := range shape {
		if length == 1 && len(ones) < mostOnes {
			ones = append(ones, i)
		}
	}
	same := func(a, b axis) bool { return a == b || a.length == 1 && b.length == 1 }
	for dropped := range uint(1) << len(ones) {
		if bits.OnesCount(dropped) != len(shape)-len(named) {
			continue
		}
		axes := make(axisList, len(shape))
		rest := named
		for i, length := range shape {
			if one := slices.Index(ones, i); one < 0 || dropped>>one&1 == 0 {
				axes[i] = rest[0]
				rest = rest[1:]
			}
			axes[i].length = length
		}
		if !slices.ContainsFunc(found, func(other axisList) bool { return slices.EqualFunc(other, axes, same) }) {
			found = append(found, axes)
		}
	}
	return found
}

// withFirstLink picks index 0 of each link axis. That is no choice if it reports that they had no other.
func (axes axisList) withFirstLink() (picked axisList, hadOthers bool) {
	picked = slices.Clone(axes)
	for i, x := range picked {
		if x.letter == linkAxis {
			picked[i].letter = pickedAxis
			hadOthers = hadOthers || x.length > 1
		}
	}
	return picked, hadOthers
}

// onlyLink returns the axes of a variable's one link, or says how to choose among several.
func (axes axisList) onlyLink(v variable) (axisList, error) {
	picked, hadOthers := axes.withFirstLink()
	if !hadOthers {
		return picked, nil
	}
	orSqueezed := ""
	if squeezed := axes.squeezed(len(v.shape())); len(squeezed) < len(axes) && len(squeezed) == len(v.shape()) {
		orSqueezed = fmt.Sprintf("; or, if it was squeezed to one receive antenna, add --axes %s", squeezed)
	}
	return nil, fmt.Errorf("%s holds several users or receive antennas; pick one by its index, as in --axes %s, "+
		"or take them all with predict --all%s", v, picked, orSqueezed)
}
