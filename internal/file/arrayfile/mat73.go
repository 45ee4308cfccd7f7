package arrayfile

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/file/hdf5"
)

// matlabMark is the attribute by which MAT v7.3 says what an HDF5 object stands for.
const matlabMark = "MATLAB_class"

// isMatlabsOwn is true of the groups that hold the contents of cells, and the insides of objects.
func isMatlabsOwn(name string) bool { return name == "#refs#" || name == "#subsystem#" }

func (w *hdf5Walk) listMatlabObject(at *place, object *hdf5.Object, marks attributes) error {
	w.file.FromMatlab = true
	isEmpty := slices.ContainsFunc(marks.get("MATLAB_empty").Data, func(b byte) bool { return b != 0 })
	switch class := marks.get(matlabMark).Text(); {
	case isEmpty: // the dataset holds its sizes, and not its values
		w.file.add(at, emptyMatrix())
	case marks.has("MATLAB_sparse"):
		return notMatlabNumbers("sparse matrix")
	case class == "struct" && object.IsGroup():
		return w.listStruct(at, object)
	case class == "cell":
		return w.followReferences(object, at.cell)
	case slices.Contains(matClasses[mxDouble:], class):
		w.listDataset(at, object, marks, true)
	default:
		return notMatlabNumbers(class)
	}
	return nil
}

// listStruct lists a group of fields. In a struct array, each is a dataset without a class that holds a reference for
// each element.
func (w *hdf5Walk) listStruct(at *place, group *hdf5.Object) error {
	fields, err := group.Members(w.ctx)
	if err != nil {
		return err
	}
	only := at.structElement(0, []int{1, 1})
	elements := structElements{of: at}
	for _, field := range fields {
		object, err := w.source.Object(field.Address)
		if err != nil || !w.isFieldOfArray(object) {
			w.visit(only.structField(field.Name), field.Address)
			continue
		}
		if err := w.followReferences(object, elements.field(field.Name)); err != nil {
			return err
		}
	}
	return nil
}

func (w *hdf5Walk) isFieldOfArray(object *hdf5.Object) bool {
	if _, t, err := object.Describe(); err != nil || t.Class != hdf5.Reference {
		return false
	}
	marks, err := object.Attributes(w.ctx)
	return err == nil && !attributes(marks).has(matlabMark)
}

// followReferences visits what each element points to. placeOf is given MATLAB's index, from 0, and shape.
func (w *hdf5Walk) followReferences(object *hdf5.Object, placeOf func(index int, shape []int) *place) error {
	dataset, err := object.Dataset()
	if err != nil {
		return err
	}
	addresses, err := dataset.References(w.ctx)
	if err != nil {
		return err
	}
	shape := reversedIf(true, dataset.Shape)
	for i, address := range addresses {
		w.visit(placeOf(i, shape), address)
	}
	return nil
}
