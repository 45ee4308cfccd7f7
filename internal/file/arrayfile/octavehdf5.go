package arrayfile

import (
	"bytes"
	"cmp"
	"errors"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/hdf5"
	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

// octaveMark is the attribute of a variable from Octave's save -hdf5, which is a group of a type and a value.
const octaveMark = "OCTAVE_NEW_FORMAT"

func (w *hdf5Walk) listOctaveVariable(at *place, group *hdf5.Object, marks attributes) error {
	w.file.FromMatlab = true
	kind, value, err := w.octaveKindAndValue(group)
	switch {
	case err != nil:
		return err
	case marks.has("OCTAVE_EMPTY_MATRIX"): // its value holds its sizes
		w.file.add(at, emptyMatrix())
	case kind == "cell":
		return w.listOctaveCells(value, at.cell)
	case kind == "scalar struct":
		return w.listGroup(value, at.structElement(0, []int{1, 1}).structField)
	case kind == "struct":
		return w.listOctaveFields(at, value)
	case isOctaveRange(kind):
		return w.listOctaveRange(at, value)
	case octaveNumbers.MatchString(kind):
		w.listDataset(at, value, nil, true)
	default:
		return notOctaveNumbers(kind)
	}
	return nil
}

func (w *hdf5Walk) octaveKindAndValue(group *hdf5.Object) (kind string, value *hdf5.Object, err error) {
	typeObject, typeErr := group.Member(w.ctx, "type")
	value, err = group.Member(w.ctx, "value")
	if err := cmp.Or(typeErr, err); err != nil {
		return "", nil, err
	}
	_, name, err := w.readScalar(typeObject)
	name, _, _ = bytes.Cut(name, []byte{0})
	return string(name), value, err
}

// readScalar returns the bytes of a dataset's only element.
func (w *hdf5Walk) readScalar(object *hdf5.Object) (t hdf5.Type, element []byte, err error) {
	dataset, err := object.Dataset()
	if err != nil {
		return t, nil, err
	}
	if sizeOf(dataset.Shape) != 1 {
		return t, nil, errOctaveDamaged
	}
	err = dataset.Read(w.ctx, slab.Whole(dataset.Shape), func(_ int, raw []byte) { element = bytes.Clone(raw) })
	return dataset.Type, element, err
}

var errOctaveDamaged = errors.New("it is not as Octave saves a variable")

func (w *hdf5Walk) listOctaveRange(at *place, value *hdf5.Object) error {
	t, element, err := w.readScalar(value)
	if err != nil || len(t.Fields) != 3 {
		return cmp.Or(err, errOctaveDamaged)
	}
	field := func(i int) float64 { return hdf5Number(t.Fields[i].Type).decode(element[t.Fields[i].Offset:]) }
	w.file.add(at, evenSteps(field(0), field(1), field(2)))
	return nil
}

// listOctaveCells lists a group that has the cells' sizes, last first, and a member _N for each cell.
func (w *hdf5Walk) listOctaveCells(group *hdf5.Object, placeOf func(index int, shape []int) *place) error {
	members, err := group.Members(w.ctx)
	sizes, sizesErr := group.Member(w.ctx, "dims")
	if err := cmp.Or(err, sizesErr); err != nil {
		return err
	}
	lengths, err := w.array(nil, sizes, nil).Values(w.ctx, MaxAxes)
	if err != nil {
		return err
	}
	var shape []int
	for _, length := range reversedIf(true, lengths) {
		shape = append(shape, int(real(length)))
	}
	if checkShape(shape) != nil || sizeOf(shape) != len(members)-1 {
		return errOctaveDamaged
	}
	for i, m := range members[:sizeOf(shape)] { // N has leading zeros, so the names are in order
		if !strings.HasPrefix(m.Name, "_") {
			return errOctaveDamaged
		}
		w.visit(placeOf(i, shape), m.Address)
	}
	return nil
}

// listOctaveFields lists a struct array, in which each field is a cell array that holds it for every element.
func (w *hdf5Walk) listOctaveFields(at *place, group *hdf5.Object) error {
	fields, err := group.Members(w.ctx)
	if err != nil {
		return err
	}
	elements := structElements{of: at}
	for _, field := range fields {
		variable, err := w.source.Object(field.Address)
		if err != nil {
			return err
		}
		_, cells, err := w.octaveKindAndValue(variable)
		if err != nil {
			return err
		}
		if err := w.listOctaveCells(cells, elements.field(field.Name)); err != nil {
			return err
		}
	}
	return nil
}
