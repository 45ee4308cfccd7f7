package csifile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// PencilSizes are the windows along the columns, rows, subcarriers and samples.
type PencilSizes struct{ L, R, K, Q int }

// WriteQuestion writes what an outside estimator is told: the history, its grid, the instants wanted and the sizes.
func WriteQuestion(path string, h *csi.Tensor, aheadS []float64, sizes PencilSizes) error {
	ahead := arrayfile.Variable{Name: "ahead_s", Shape: []int{len(aheadS)}}
	for _, timeS := range aheadS {
		ahead.Data = append(ahead.Data, complex(timeS, 0))
	}
	variables := append(gridVariables(h.Grid), samplesVariable(tensorName, h.Grid, h.Data), ahead,
		scalar("L", float64(sizes.L)), scalar("R", float64(sizes.R)),
		scalar("K", float64(sizes.K)), scalar("Q", float64(sizes.Q)))
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(output(path, variables).Write(file), file.Close())
}

// ReadAnswer reads an outside estimator's prediction at that many instants, its paths, or both. What it lacks is nil.
func ReadAnswer(ctx context.Context, path string, g csi.Grid, instants int) (h []complex128, paths []csi.Path, err error) {
	file, err := arrayfile.Open(ctx, path, arrayfile.Options{})
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = file.Close() }()
	prediction, hasPrediction := file.Find(tensorName)
	_, hasPaths := file.Find(gainName)
	if !hasPrediction && !hasPaths {
		return nil, nil, fmt.Errorf("there is neither H nor %s; it holds %s", gainName, list(file.Arrays))
	}
	if hasPrediction {
		h, err = readShaped(ctx, prediction, []int{instants, g.Subcarriers, g.Rows, g.Cols})
	}
	if hasPaths && err == nil {
		paths, err = readAnsweredPaths(ctx, file, g)
	}
	return h, paths, err
}

// readShaped returns the values with the last index fastest. Axes of length 1 may be left out, as MATLAB does.
func readShaped(ctx context.Context, a arrayfile.Array, shape []int) ([]complex128, error) {
	squeezed := func(shape []int) []int {
		return slices.DeleteFunc(slices.Clone(shape), func(length int) bool { return length == 1 })
	}
	if a.Unusable != nil {
		return nil, fmt.Errorf("%s: %w", a.Name, a.Unusable)
	}
	if !slices.Equal(squeezed(a.Shape), squeezed(shape)) {
		return nil, fmt.Errorf("%s has the shape %s, but must be %s: [instant, subcarrier, row, column]",
			a.Name, arrayfile.FormatShape(a.Shape), arrayfile.FormatShape(shape))
	}
	flat, err := a.Reshaped("-1", false)
	if err != nil {
		return nil, err
	}
	return flat.Values(ctx, a.Size())
}

// readAnsweredPaths reads paths as gen writes them. The drift may be left out, and so may U and V if the angles are there.
func readAnsweredPaths(ctx context.Context, file *arrayfile.File, g csi.Grid) ([]csi.Path, error) {
	var fault error
	var gains []complex128
	has := func(name string) bool {
		_, found := file.Find(name)
		return found
	}
	column := func(name string) (values []complex128) {
		err := fmt.Errorf("there is %s, but no %s", gainName, name)
		if a, found := file.Find(name); found {
			values, err = a.Values(ctx, mostPaths)
		}
		if err == nil && name != gainName && len(values) != len(gains) {
			err = fmt.Errorf("%s has %d values, but %s has %d", name, len(values), gainName, len(gains))
		}
		fault = cmp.Or(fault, err)
		return append(values, make([]complex128, max(0, len(gains)-len(values)))...)
	}

	gains = column(gainName)
	paths := make([]csi.Path, len(gains))
	byAngles := !has(uName) && has(eodName)
	for _, field := range pathFields {
		isLeftOut := field.name == driftName && !has(driftName) || byAngles && (field.name == uName || field.name == vName)
		if isLeftOut {
			continue
		}
		values := column(field.name)
		for i := range paths {
			paths[i].Gain = gains[i]
			*field.of(&paths[i]) = real(values[i])
		}
	}
	if byAngles {
		eodsDeg, aodsDeg := column(eodName), column(aodName)
		for i := range paths {
			paths[i].U, paths[i].V = wave.PanelCycles(g, real(eodsDeg[i]), real(aodsDeg[i]))
		}
	}
	return paths, fault
}
