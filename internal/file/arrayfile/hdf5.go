package arrayfile

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/hdf5"
	"github.com/mdmp-explorer/mdmp/internal/file/slab"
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
	if bytes.HasPrefix(head, []byte("MATLAB")) {
		f.Format = "MAT v7.3"
		f.FromMatlab = true
	}
	start, found := hdf5.FindSuperblock(head)
	if !found {
		return errors.New("this MAT v7.3 file is truncated or damaged: no HDF5 follows its header")
	}
	w := &hdf5Walk{ctx: ctx, file: f, seen: map[hdf5.Address]bool{}}
	w.source, err = hdf5.Open(io.NewSectionReader(r, int64(start), r.Size()-int64(start)))
	if err == nil {
		err = w.enter(nil, w.source.Root)
	}
	return w.withAdvice(err, "H")
}

// hdf5Walk lists the arrays in an HDF5 file.
type hdf5Walk struct {
	ctx    context.Context
	source *hdf5.File
	file   *File
	seen   map[hdf5.Address]bool
	// inside holds the objects that are being listed, from the root down.
	inside []hdf5.Address
}

// withAdvice adds the line that converts a dataset, if the error is about a feature and not about damage.
func (w *hdf5Walk) withAdvice(err error, dataset string) error {
	switch {
	case !errors.Is(err, hdf5.ErrUnsupported):
		return err
	case w.file.FromMatlab:
		return fmt.Errorf("%w; %s", err, convertInMatlab)
	}
	return fmt.Errorf("%w; %s", err, convertInPython(dataset))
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
	case w.seen[address] && !at.leadsTo(w.file.wanted):
		return // it is listed under another name
	case at.depth() > mostDepth:
		err = errTooDeep
	default:
		err = w.enter(at, address)
	}
	if err != nil {
		w.file.add(at, Array{Unusable: w.withAdvice(err, "H")})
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

	marks := readMatlabMarks(object)
	switch {
	case marks.class != "":
		w.file.FromMatlab = true
		err = w.listMatlabObject(at, object, marks)
	case object.IsGroup():
		err = w.listGroup(at, object)
	case !object.IsNamedType():
		err = w.listDataset(at, object)
	}
	if err == nil && !w.file.FromMatlab {
		w.listAttributes(at, object)
	}
	return errors.Join(err, w.ctx.Err())
}

func (w *hdf5Walk) listGroup(at *place, group *hdf5.Object) error {
	members, err := group.Members(w.ctx)
	if err != nil {
		return err
	}
	for _, m := range members {
		child := at.member(m.Name)
		switch {
		case at == nil && isMatlabsOwn(m.Name):
		case !m.IsSoftLink():
			w.visit(child, m.Address)
		case w.file.admits(child):
			err := fmt.Errorf("%w but a soft or external link; name what it points to, or %s",
				ErrNotNumbers, convertInPython(child.String()))
			w.file.add(child, Array{Unusable: err})
		}
	}
	return nil
}

func (w *hdf5Walk) listDataset(at *place, object *hdf5.Object) error {
	shape, t, err := object.Describe()
	if err != nil {
		return err
	}
	if err := checkShape(shape); err != nil {
		return err
	}
	stored, isNumeric := hdf5Encoding(t)
	if !isNumeric {
		return fmt.Errorf("%w, real or complex; if it holds some, %s", ErrNotNumbers, convertInPython(at.String()))
	}
	a := Array{
		Shape:   reversedIf(w.file.FromMatlab, shape),
		Fortran: w.file.FromMatlab,
		Complex: stored.isComplex(),
		Type:    stored.String(),
	}
	dataset, err := object.Dataset()
	a.Unusable = w.withAdvice(err, at.String())
	a.read = func(ctx context.Context, box slab.Box, sink Sink) error {
		return dataset.Read(ctx, box, stored.decoder(sink))
	}
	a.written = dataset.WrittenShare
	w.file.add(at, a)
	return nil
}

// listAttributes adds the numbers and vectors that describe an object, since they may give its grid.
func (w *hdf5Walk) listAttributes(at *place, object *hdf5.Object) {
	for _, attribute := range object.Attributes() {
		stored, isNumeric := hdf5Encoding(attribute.Type)
		child := at.attribute(attribute.Name)
		if !isNumeric || stored.isComplex() || len(attribute.Shape) > 1 || !w.file.admits(child) {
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
var partNames = [][2]string{{"r", "i"}, {"real", "imag"}, {"re", "im"}, {"real", "imaginary"}, {"i", "q"}}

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
