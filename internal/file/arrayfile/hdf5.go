package arrayfile

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/hdf5"
	"github.com/mdmp-explorer/mdmp/internal/file/slab"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

// hdf5Format is HDF5, and with it MAT v7.3, which is HDF5 after a header of MATLAB's.
type hdf5Format struct{}

func (hdf5Format) recognises(head []byte) bool {
	_, found := hdf5.FindSuperblock(head)
	return found || bytes.HasPrefix(head, []byte("MATLAB 7.3"))
}

func (hdf5Format) list(ctx context.Context, r *io.SectionReader, f *File) error {
	head, err := readHead(r)
	if err != nil {
		return err
	}
	f.Format = "HDF5"
	w := &hdf5Walk{ctx: ctx, file: f, seen: map[hdf5.Address]bool{}, names: map[hdf5.Address]string{}}
	for signature, name := range columnMajorHeaders {
		if bytes.HasPrefix(head, []byte(signature)) {
			f.Format = name
			f.FromMatlab = true
			w.isColumnMajor = true
		}
	}
	start, found := hdf5.FindSuperblock(head)
	if !found {
		return errors.New("this MAT v7.3 file is truncated or damaged: no HDF5 follows its header")
	}
	w.source, err = hdf5.Open(io.NewSectionReader(r, int64(start), r.Size()-int64(start)))
	if err == nil {
		err = w.enter(nil, w.source.Root)
	}
	f.MayBeReversed = !f.FromMatlab
	return err
}

// columnMajorHeaders begin the files whose tool has the first index fastest, and so stores each shape in reverse.
var columnMajorHeaders = map[string]string{
	"MATLAB": "MAT v7.3", "HDF5-based Julia Data Format": "JLD2", "Julia data file (HDF5)": "JLD",
}

// hdf5Walk lists the arrays in an HDF5 file.
type hdf5Walk struct {
	ctx    context.Context
	source *hdf5.File
	file   *File
	seen   map[hdf5.Address]bool
	// inside holds the objects that are being listed, from the root down.
	inside []hdf5.Address
	// names are those of the groups' members so far, among which are netCDF's dimensions.
	names                   map[hdf5.Address]string
	isColumnMajor, isNetCDF bool
}

// withAdvice adds the line that converts a dataset, if the error is about a feature and not about damage.
func (w *hdf5Walk) withAdvice(err error, dataset *place) error {
	switch {
	case !errors.Is(err, hdf5.ErrUnsupported):
		return err
	case errors.Is(err, hdf5.ErrLibrarysFilter):
		return fmt.Errorf("%w; %s", err, w.file.advice(convertByRepacking))
	case errors.Is(err, hdf5.ErrPlugInFilter):
		return fmt.Errorf("%w; %s", err, w.file.convertInPython("h5py, hdf5plugin", dataset, "a"))
	case w.file.FromMatlab:
		return fmt.Errorf("%w; %s", err, w.file.advice(convertInMatlab))
	}
	return fmt.Errorf("%w; %s", err, w.file.convertInPython("h5py", dataset, "a"))
}

// visit lists an object. One that cannot be read is listed with the reason, since the others may be of use.
func (w *hdf5Walk) visit(at *place, address hdf5.Address) {
	if w.ctx.Err() != nil || !w.file.admits(at) {
		return
	}
	var err error
	switch {
	case slices.Contains(w.inside, address):
		err = errors.New("it is part of a cycle: it links back to what holds it")
	case w.seen[address] && !at.leadsTo(w.file.options.Wanted):
		return // it is listed under another name
	case at.depth() > mostDepth:
		err = errTooDeep
	default:
		err = w.enter(at, address)
	}
	if err != nil {
		w.file.add(at, Array{Unusable: w.withAdvice(err, at)})
	}
}

func (w *hdf5Walk) enter(at *place, address hdf5.Address) error {
	object, err := w.source.Object(address)
	if err != nil {
		return err
	}
	w.seen[address] = true
	w.inside = append(w.inside, address)
	defer func() { w.inside = w.inside[:len(w.inside)-1] }()

	marks, err := object.Attributes(w.ctx)
	if err != nil {
		w.file.Warnings = append(w.file.Warnings, text.Printable(fmt.Sprintf(
			"The attributes of /%.128s, which may give a grid or a scale, cannot be read: %v.", at, err)))
	}
	return errors.Join(w.listObject(at, object, marks), w.ctx.Err())
}

func (w *hdf5Walk) listObject(at *place, object *hdf5.Object, marks attributes) (err error) {
	w.isNetCDF = w.isNetCDF || marks.has("_NCProperties") || marks.has("_Netcdf4Coordinates")
	switch {
	case marks.has(matlabMark):
		err = w.listMatlabObject(at, object, marks)
	case marks.has(octaveMark):
		err = w.listOctaveVariable(at, object, marks)
	case object.IsGroup():
		err = w.listGroup(object, at.member)
	case object.IsNamedType() || strings.HasPrefix(marks.get("NAME").Text(), "This is a netCDF dimension but not"):
	default:
		w.listDataset(at, object, marks, w.isColumnMajor)
	}
	if err == nil {
		w.listAttributes(at, marks, object.IsGroup())
	}
	return err
}

func (w *hdf5Walk) listGroup(group *hdf5.Object, placeOf func(name string) *place) error {
	members, err := group.Members(w.ctx)
	if err != nil {
		return err
	}
	for _, m := range members {
		w.names[m.Address] = m.Name
	}
	for _, m := range members {
		child := placeOf(m.Name)
		switch {
		case child.parent == nil && isMatlabsOwn(m.Name):
		case !m.IsSoftLink():
			w.visit(child, m.Address)
		case w.file.admits(child):
			err := fmt.Errorf("%w but a soft or external link; name what it points to, or %s",
				ErrNotNumbers, w.file.convertInPython("h5py", child, "a"))
			w.file.add(child, Array{Unusable: err})
		}
	}
	return nil
}

func (w *hdf5Walk) listDataset(at *place, object *hdf5.Object, marks attributes, isColumnMajor bool) {
	a := w.array(at, object, marks)
	a.Shape = reversedIf(isColumnMajor, a.Shape)
	a.AxisNames = reversedIf(isColumnMajor, a.AxisNames)
	a.Fortran = isColumnMajor
	if isColumnMajor && a.Unusable == nil && len(a.Shape) == 0 {
		a.Shape = []int{1, 1} // as the tool has a scalar
	}
	w.file.add(at, a)
}

// array describes a dataset with its axes as they are stored.
func (w *hdf5Walk) array(at *place, object *hdf5.Object, marks attributes) Array {
	shape, t, err := object.Describe()
	if err := cmp.Or(err, checkShape(shape)); err != nil {
		return Array{Unusable: w.withAdvice(err, at)}
	}
	stored, isNumeric := hdf5Encoding(t)
	if !isNumeric && len(t.Fields) == 2 {
		parts := fmt.Sprintf("a['%.40s'] + 1j*a['%.40s']", t.Fields[0].Name, t.Fields[1].Name)
		return Array{Unusable: fmt.Errorf("%w but of pairs; if they are real and imaginary parts, %s",
			ErrNotNumbers, w.file.convertInPython("h5py", at, parts))}
	}
	if !isNumeric {
		return Array{Unusable: fmt.Errorf("%w, real or complex", ErrNotNumbers)}
	}
	a := Array{Shape: shape, Complex: stored.isComplex(), Type: stored.String(), Unit: marks.get("units").Text()}
	if names := w.axisNames(marks); len(names) == len(shape) {
		a.AxisNames = names
	}
	dataset, err := object.Dataset()
	if err != nil {
		a.Unusable = w.withAdvice(err, at)
		return a
	}
	var defaultFill []byte
	if w.isNetCDF && !a.Complex {
		defaultFill = dataset.Fill
	}
	packed, err := readPacking(marks, &stored, defaultFill)
	if marks.has("scale_factor") || marks.has("add_offset") {
		a.Type = "scaled " + a.Type
	}
	a.Unusable = err
	a.written = dataset.WrittenShare
	a.read = func(ctx context.Context, box slab.Box, sink Sink) error {
		return dataset.Read(ctx, box[:len(shape)], stored.decoder(packed.unpacked(sink))) // a scalar may be taken as 1×1
	}
	return a
}

// axisNames returns a dataset's labels, or else the names of its dimension scales, as netCDF has them.
func (w *hdf5Walk) axisNames(marks attributes) []string {
	if labels := marks.get("DIMENSION_LABELS").Texts(); labels != nil {
		return labels
	}
	var names []string
	for _, scale := range marks.get("DIMENSION_LIST").FirstReferences() {
		names = append(names, w.names[scale])
	}
	return names
}

// toolsOwn matches the attributes that tools keep for themselves.
var toolsOwn = regexp.MustCompile(`^(_|MATLAB_|OCTAVE_|DIMENSION_|Python\.)|^(CLASS|NAME|REFERENCE_LIST|H5PATH|units)$`)

// listAttributes adds those that describe an object, since they may give its grid.
func (w *hdf5Walk) listAttributes(at *place, marks attributes, isGroup bool) {
	for _, attribute := range marks {
		_, isPacking := packingNames[attribute.Name]
		child := at.attribute(attribute.Name)
		if isPacking && !isGroup || toolsOwn.MatchString(attribute.Name) || !w.file.admits(child) {
			continue
		}
		stored, isNumeric := hdf5Encoding(attribute.Type)
		if !isNumeric || stored.isComplex() || LongAxes(attribute.Shape) > 1 {
			w.file.add(child, Array{Unusable: fmt.Errorf("%w but an attribute of another kind", ErrNotNumbers)})
			continue
		}
		read := func(_ context.Context, _ slab.Box, sink Sink) error {
			stored.decoder(sink)(0, attribute.Data)
			return nil
		}
		w.file.add(child, Array{Shape: attribute.Shape, Type: stored.String(), read: read})
	}
}

// partNames are what h5py, MATLAB and radios call the real and the imaginary field of a compound.
var partNames = [][2]string{
	{"r", "i"}, {"real", "imag"}, {"real", "img"}, {"re", "im"}, {"real", "imaginary"}, {"i", "q"},
}

func hdf5Encoding(t hdf5.Type) (e encoding, isNumeric bool) {
	if t.IsNumber {
		return realEncoding(hdf5Number(t)), true
	}
	if len(t.Fields) != 2 {
		return e, false
	}
	for _, names := range partNames {
		e = encoding{bytes: t.Bytes}
		for i, name := range names {
			at := slices.IndexFunc(t.Fields, func(f hdf5.Field) bool { return strings.EqualFold(f.Name, name) })
			if at >= 0 {
				field := t.Fields[at]
				e.parts = append(e.parts, part{number: hdf5Number(field.Type), offset: field.Offset, imaginary: i == 1})
			}
		}
		if e.isComplex() {
			return e, true
		}
	}
	return e, false
}

func hdf5Number(t hdf5.Type) number {
	n := number{kind: 'u', bytes: t.Bytes, order: binary.LittleEndian}
	if t.Class == hdf5.Float {
		n.kind = 'f'
	} else if t.IsSigned {
		n.kind = 'i'
	}
	if t.IsBigEndian {
		n.order = binary.BigEndian
	}
	return n
}
