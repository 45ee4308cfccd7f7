// Package csifile turns the arrays of a user's file into CSI tensors, and writes tensors back.
package csifile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/run/memory"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Data is a file's CSI.
type Data struct {
	// Link is the first of Links, which is the only one without Options.All.
	Link
	Links []Link
	// Sources says, by flag, where a spacing came from, unless the user gave it or mdmp wrote the file.
	Sources map[string]string
	// IndexSpacingHz is the spacing of the tones' indices, if they skip so evenly that the grid's is a multiple of it.
	IndexSpacingHz float64
	// Truth holds the paths, if mdmp wrote the file.
	Truth []csi.Path
	// SNRDB is that of the Truth in white noise, or nil if the file does not record it.
	SNRDB   *float64
	Reading []string // how the file was read, a line for each decision

	mapping mapping
	rank    int // of the array
}

// Link is the channel between one polarisation of the panel and one antenna at the other end.
type Link struct {
	// Name tells it from the others, as in "rx1 pol0". Flags would read it alone.
	Name   string
	Flags  string
	Tensor *csi.Tensor
	// Scale is the file's values over the tensor's. It is 1 unless their squares would overflow or vanish,
	// or 0 if they are all zero.
	Scale float64
	// Warnings holds those about the file, and then those about this link's values.
	Warnings []string
	// Offsets says what each sample has of its own. Its warning depends on how the samples are aligned.
	Offsets align.Mode
}

// IsEmpty is true of a link that holds only zeros, as a ray tracer writes for a user out of reach.
func (l Link) IsEmpty() bool { return l.Scale == 0 }

// Read loads CSI, in no more memory than the tensors' own. defaults gives the spacings that nothing else does.
func Read(ctx context.Context, path string, o Options, defaults csi.Grid) (*Data, error) {
	d, err := read(ctx, path, o, defaults)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return d, nil
}

// reader holds what has been decided about a file, in the order of the decisions.
type reader struct {
	file     *arrayfile.File
	own      *ownFile // nil unless mdmp wrote the file
	layout   layout
	options  Options
	variable variable
	mapping  mapping
	grid     csi.Grid
	sources  map[string]string
	// knownToRise is true if the subcarriers cannot be in FFT order.
	knownToRise bool

	notes, warnings []string
}

func (r *reader) note(format string, values ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, values...))
}

func (r *reader) warn(format string, values ...any) {
	r.warnings = append(r.warnings, text.Printable(fmt.Sprintf(format, values...)))
}

func read(ctx context.Context, path string, o Options, defaults csi.Grid) (*Data, error) {
	wanted := append(splitNames(o.Var), o.Var, o.Times, o.Tones, o.Delays)
	file, err := arrayfile.Open(ctx, path, arrayfile.Options{DType: o.DType, Wanted: wanted})
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	r := &reader{file: file, options: o, notes: file.Notes, warnings: file.Warnings}
	r.own, err = readOwn(ctx, path, file)
	if err != nil {
		return nil, err
	}
	if err := r.findVariable(ctx); err != nil {
		return nil, err
	}
	axes, err := r.findAxes()
	if err != nil {
		return nil, err
	}
	if err := r.findGrid(ctx, axes, defaults); err != nil {
		return nil, err
	}
	block, err := r.readBlock(ctx)
	if err != nil {
		return nil, err
	}
	return r.data(ctx, block)
}

func (r *reader) findVariable(ctx context.Context) (err error) {
	o := &r.options
	if r.own != nil && (o.Var == "" || o.Var == tensorName) && o.Axes == "" && o.Layout == "" {
		o.Axes = ownAxes
		if r.own.companion == "" {
			o.Var = tensorName
		}
	}
	r.layout, err = findLayout(o.Layout)
	if err != nil {
		return err
	}
	*o, err = o.withConventions(r.layout)
	if err != nil {
		return err
	}
	r.knownToRise = o.ToneOrder == risingOrder || o.Delays != ""
	r.variable, err = chooseVariable(r.file, *o)
	if err != nil {
		return err
	}
	if r.own != nil && r.own.companion != "" {
		r.note("grid from %s", r.own.companion)
		if err := r.own.checkCompanion(ctx, r.variable.parts[0]); err != nil {
			return err
		}
	}
	return r.reshape()
}

// reshape applies --shape, as the tool that wrote the file would.
func (r *reader) reshape() (err error) {
	if r.options.Shape == "" && r.options.DType != "" {
		example := "--shape -1,64,4,8,2 --axes t,f,v,h,c"
		if r.variable.isComplex() {
			example = "--shape -1,64,4,8 --axes t,f,v,h"
		}
		return fmt.Errorf("it holds %s; add --shape, with -1 for one size to be worked out, as in %s",
			r.variable, example)
	}
	if r.options.Shape == "" {
		return nil
	}
	if r.options.DType == "" {
		rule := "the last index fastest, as in NumPy"
		if r.file.FromMatlab {
			rule = "the first index fastest, as in MATLAB"
		}
		r.note("reshaped from %s with %s", arrayfile.FormatShape(r.variable.shape()), rule)
	}
	if r.file.FromSciPy {
		r.warn("--shape splits a MAT file's axes with the first index fastest, but SciPy wrote this one. " +
			"If NumPy merged them, give the merged ones in reverse, in both --shape and --axes.")
	}
	for i, a := range r.variable.parts {
		r.variable.parts[i], err = a.Reshaped(r.options.Shape, r.file.FromMatlab)
		if err != nil {
			return err
		}
	}
	return nil
}

// orderAdvice is for a file that does not say which index its tool has fastest.
const orderAdvice = "axes count as h5py and NumPy list them; MATLAB, Octave, Julia and Fortran list them in reverse"

func (r *reader) findAxes() (axes axisList, err error) {
	v := r.variable
	if !v.isComplex() && !slices.Contains(v.shape(), 2) {
		return nil, v.realOnly()
	}
	if err := r.checkForImpulseResponse(); err != nil {
		return nil, err
	}
	switch written := cmp.Or(r.options.Axes, v.parts[0].Axes); {
	case written != "":
		axes, err = fitAxes(written, v)
	case r.layout.name != "":
		axes, err = r.layoutsAxes()
	default:
		err = fmt.Errorf("it holds %s; add --layout, or --axes with each axis as %s, such as --axes t,f,v,h",
			v, axesHelp)
	}
	if r.file.MayBeReversed && v.parts[0].AxisNames == nil && !v.parts[0].Fortran {
		r.note(orderAdvice)
		if err != nil {
			return nil, fmt.Errorf("%w; %s", err, orderAdvice)
		}
	}
	if err != nil {
		return nil, err
	}
	// MATLAB's trailing axes may be named beyond an array's own.
	beyond := axes[len(v.shape()):]
	if r.own == nil && r.options.Axes != "" && strings.ContainsAny(beyond.String(), "tfvha") {
		r.warn("%s ends before %s in --axes, which is taken to have a length of 1. "+
			"If axes were merged, split them with --shape.", v, beyond)
	}
	return axes, checkStatedAxes(axes, v)
}

func (r *reader) layoutsAxes() (axisList, error) {
	axes, isUplink, err := r.layout.axesFor(r.variable, r.options)
	if isUplink {
		r.note("an uplink: the panel is at the receiving end")
	}
	if err == nil && r.file.MayBeReversed && r.layout.name != sionna {
		reversed := slices.Clone(axes)
		slices.Reverse(reversed)
		r.warn("The file does not say in which order it has its axes. If MATLAB or Octave wrote it, add --axes %s.",
			reversed)
	}
	return axes, err
}

func (r *reader) findGrid(ctx context.Context, axes axisList, defaults csi.Grid) (err error) {
	r.grid, r.sources, err = r.findSpacings(ctx, defaults)
	if err != nil {
		return err
	}
	b, err := r.findBand(ctx, axes)
	if err != nil {
		return err
	}
	r.mapping, err = newMapping(axes, b, r.variable, r.options)
	if err != nil {
		return err
	}
	m := r.mapping
	g := &r.grid
	g.Samples = m.time.Len()
	g.Subcarriers = m.tones.Len()
	g.Rows, g.Cols = m.panel.Rows, m.panel.Cols
	middle := float64(m.tones.From+m.tones.To-1) / 2
	g.CentreHz = (middle - b.carrier) * g.SpacingHz
	if err := g.Validate(); err != nil {
		return fmt.Errorf("%w; check --axes, or take a part with --time-range or --subcarrier-range", err)
	}
	r.warnOfUnusedMeanings()
	if r.options.Tones == "" {
		r.warnOfUnusedTones(ctx)
	}
	if r.options.Times != "" {
		return r.applyTimes(ctx)
	}
	r.warnOfUnusedTimes(ctx)
	return nil
}

// readBlock returns the tensors of all the links, one after another.
func (r *reader) readBlock(ctx context.Context) ([]complex128, error) {
	m := r.mapping
	perLink := max(m.linkSize(), r.grid.Samples*r.grid.SampleSize())
	if entries := float64(m.links()) * float64(perLink); entries > csi.MaxEntries {
		return nil, fmt.Errorf("the part taken has %.0f entries, over the limit of %d; "+
			"take less with --time-range, or with an index in --axes", entries, csi.MaxEntries)
	}
	peak := m.links() * m.linkSize()
	if r.options.Delays != "" {
		peak += peak/2 + m.links()*r.grid.Samples*r.grid.SampleSize() // the delays and the response
	}
	if err := checkMemory("reading "+r.variable.String(), peak); err != nil {
		return nil, err
	}
	if err := r.checkWritten(ctx); err != nil {
		return nil, err
	}
	block := make([]complex128, m.links()*m.linkSize())
	for part, a := range r.variable.parts {
		// The second array's values go one float on, to the imaginary parts.
		if err := m.scatter(ctx, a, linalg.Floats(block)[part:]); err != nil {
			return nil, err
		}
	}
	if err := r.applyPolar(block); err != nil {
		return nil, err
	}
	if r.options.Delays != "" {
		return r.buildResponse(ctx, block)
	}
	return block, nil
}

// checkWritten looks at an array that was made larger than what was then written to it.
func (r *reader) checkWritten(ctx context.Context) error {
	// With less, a false size takes memory and time for nothing. With more, a recording with long gaps is refused.
	const leastShare = 0.1
	for _, a := range r.variable.parts {
		share, err := a.WrittenShare(ctx, r.mapping.box()[:len(a.Shape)])
		switch {
		case err != nil:
			return err
		case share < leastShare:
			return fmt.Errorf("of the part taken of %s, only %.2g%% was ever written; take that with --time-range",
				a, 100*share)
		case share < 1:
			r.warn("Of the part taken of %s, %.2g%% was never written, and reads as the file's fill value.",
				a, 100*(1-share))
		}
	}
	return nil
}

func checkMemory(what string, entries int) error {
	return memory.Check(what, linalg.ComplexBytes*int64(entries))
}

func (r *reader) data(ctx context.Context, block []complex128) (*Data, error) {
	m := r.mapping
	d := &Data{
		Sources: r.sources, IndexSpacingHz: m.band.indexSpacingHz,
		Reading: append(r.describe(), r.notes...),
		mapping: m, rank: len(r.variable.shape()),
	}
	if r.isAsWritten() && r.own.describes(linalg.Energy(block)) { // an edited tensor keeps only its grid
		d.Truth = r.own.paths
		d.SNRDB = r.own.snrDB
	}
	size := len(block) / m.links()
	links := m.emptyLinks()
	across, within := work.Spread(ctx, len(links), size)
	var err error
	d.Links, err = work.Map(across, len(links), func(i int) (link Link, err error) {
		link = links[i]
		h := &csi.Tensor{Grid: r.grid, Data: block[i*size:][:size:size]}
		h.Missing.Subcarriers = m.absentTones()
		if err := r.markMissing(h, i); err != nil {
			return link, err
		}
		link.Tensor = h
		link.Scale = linalg.Rescale(h.Data)
		if !link.IsEmpty() {
			err = r.check(within, &link)
		}
		return link, err
	})
	if err != nil {
		return nil, err
	}
	d.Link = d.Links[0]
	if !slices.ContainsFunc(d.Links, func(l Link) bool { return !l.IsEmpty() }) {
		return nil, errors.New("the CSI is all zeros or NaN")
	}
	return d, nil
}

// isAsWritten reports whether the tensor is one of mdmp's own, whole and on its own grid, so that its paths hold.
func (r *reader) isAsWritten() bool {
	m := r.mapping
	g := r.grid
	same := func(a, b float64) bool { return math.Abs(a/b-1) < 1e-9 }
	return r.own != nil && m.axes.String() == ownAxes && m.linkSize() == r.variable.parts[0].Size() &&
		!m.flipped && m.band.places == nil && r.options.Shape == "" && g.CentreHz == 0 && g.TimesS == nil &&
		same(g.IntervalS, r.own.grid.IntervalS) && same(g.SpacingHz, r.own.grid.SpacingHz)
}

func (r *reader) describe() []string {
	m := r.mapping
	band := fmt.Sprintf("samples %d:%d, subcarriers %d:%d, with the carrier at subcarrier %.6g",
		m.time.From, m.time.To, m.tones.From, m.tones.To, m.band.carrier)
	if r.options.ToneOrder == fftOrder {
		band += ", counted once FFT order is undone"
	}
	antennas := fmt.Sprintf("%d×%d panel (rows × columns), row 0 at the %s",
		m.panel.Rows, m.panel.Cols, r.options.FirstRow)
	if m.axes.has(antennaAxis) {
		antennas += ", " + m.panel.Describe(r.layout.name == sionna)
	}
	return []string{fmt.Sprintf("%s file, %s, as axes %s", r.file.Format, r.variable, m.axes), band, antennas}
}
