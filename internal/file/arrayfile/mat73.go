package arrayfile

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/file/hdf5"
)

// matlabMarks are the attributes by which MAT v7.3 says what an HDF5 object stands for.
type matlabMarks struct {
	class string
	// isEmpty marks a dataset that holds the sizes of an empty array, and not its values.
	isEmpty  bool
	isSparse bool
}

func readMatlabMarks(object *hdf5.Object) (marks matlabMarks) {
	for _, a := range object.Attributes() {
		switch a.Name {
		case "MATLAB_class":
			marks.class = a.Text()
		case "MATLAB_empty":
			marks.isEmpty = slices.ContainsFunc(a.Data, func(b byte) bool { return b != 0 })
		case "MATLAB_sparse":
			marks.isSparse = true
		}
	}
	return marks
}

// isMatlabsOwn is true of the groups that hold the contents of cells, and the insides of objects.
func isMatlabsOwn(name string) bool { return name == "#refs#" || name == "#subsystem#" }

func (w *hdf5Walk) listMatlabObject(at *place, object *hdf5.Object, marks matlabMarks) error {
	switch {
	case marks.isEmpty:
		w.file.add(at, Array{Type: "double", Shape: []int{0, 0}, read: readNothing})
		return nil
	case marks.isSparse:
		return notMatlabNumbers("sparse matrix")
	case marks.class == "struct" && object.IsGroup():
		return w.listStruct(at, object)
	case marks.class == "cell":
		return w.followReferences(object, at.cell)
	case slices.Contains(matClasses[mxDouble:], marks.class):
		return w.listDataset(at, object)
	}
	return notMatlabNumbers(marks.class)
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
		if err != nil || !isFieldOfArray(object) {
			w.visit(only.structField(field.Name), field.Address)
			continue
		}
		if err := w.followReferences(object, elements.field(field.Name)); err != nil {
			return err
		}
	}
	return nil
}

func isFieldOfArray(object *hdf5.Object) bool {
	_, t, err := object.Describe()
	return err == nil && t.Class == hdf5.Reference && readMatlabMarks(object).class == ""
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
