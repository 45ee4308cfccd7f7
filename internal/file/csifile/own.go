package csifile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"math/cmplx"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/file/atomicfile"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// mdmp's own files hold H beside its grid and paths. Every earlier format must stay readable.
const (
	ownFormat  = 1
	tensorName = "H"
	formatName = "mdmp_format"
	// energyName ties the paths to the tensor that they made.
	energyName = "energy"
	gainName   = "path_gain"
	mostPaths  = 1 << 12
)

type field struct {
	name  string
	value *float64
}

func gridFields(g *csi.Grid) []field {
	return []field{{"carrier_hz", &g.CarrierHz}, {"spacing_hz", &g.SpacingHz}, {"interval_s", &g.IntervalS}, {"dv", &g.RowSpacing}, {"dh", &g.ColSpacing}}
}

func pathFields(p *csi.Path) []field {
	return []field{{"path_u", &p.U}, {"path_v", &p.V}, {"path_delay_s", &p.DelayS}, {"path_drift", &p.Drift}, {"path_doppler_hz", &p.DopplerHz}}
}

// Companion returns the file that holds the grid and paths of a .npy, which has room for one array only. Other formats have none.
func Companion(path string) string {
	if extension := filepath.Ext(path); strings.EqualFold(extension, ".npy") {
		return strings.TrimSuffix(path, extension) + ".grid.npz"
	}
	return ""
}

// output is a file of variables, in the format that its name ends in.
func output(path string, variables []arrayfile.Variable) atomicfile.File {
	return atomicfile.File{Path: path, Write: func(w io.Writer) error {
		writer, err := arrayfile.Writer(path)
		if err != nil {
			return err
		}
		return writer(w, variables)
	}}
}

// WriteGenerated writes a tensor with its grid and its true paths.
func WriteGenerated(ctx context.Context, path string, h *csi.Tensor, paths []csi.Path) error {
	g := h.Grid
	variables := []arrayfile.Variable{{Name: tensorName, Shape: []int{g.Samples, g.Subcarriers, g.Rows, g.Cols}, Complex: true, Data: h.Data}}
	format, energy := float64(ownFormat), linalg.Energy(h.Data)
	for _, f := range append(gridFields(&g), field{formatName, &format}, field{energyName, &energy}) {
		variables = append(variables, arrayfile.Variable{Name: f.name, Data: []complex128{complex(*f.value, 0)}})
	}
	column := func(name string, of func(csi.Path) complex128) {
		v := arrayfile.Variable{Name: name, Shape: []int{len(paths)}, Complex: name == gainName}
		for _, p := range paths {
			v.Data = append(v.Data, of(p))
		}
		variables = append(variables, v)
	}
	for i, f := range pathFields(new(csi.Path)) {
		column(f.name, func(p csi.Path) complex128 { return complex(*pathFields(&p)[i].value, 0) })
	}
	column(gainName, func(p csi.Path) complex128 { return p.Gain })
	column("path_eod_deg", func(p csi.Path) complex128 { eod, _ := p.AnglesDeg(g); return complex(eod, 0) })
	column("path_aod_deg", func(p csi.Path) complex128 { _, aod := p.AnglesDeg(g); return complex(aod, 0) })
	files := []atomicfile.File{output(path, variables)}
	if companion := Companion(path); companion != "" {
		files = append(files, output(companion, variables[1:]))
	}
	return atomicfile.WriteAll(ctx, true, files...)
}

// WritePrediction writes one sample as H [subcarrier, row, column], in the scale and the order of rows of d's file.
func (d *Data) WritePrediction(ctx context.Context, path string, sample []complex128) error {
	g, out := d.Tensor.Grid, slices.Clone(sample)
	for line := 0; d.Flipped && line < g.Subcarriers*g.Rows; line++ {
		copy(out[line*g.Cols:][:g.Cols], sample[(line+g.Rows-1-2*(line%g.Rows))*g.Cols:])
	}
	linalg.Scale(d.Scale, linalg.Floats(out))
	h := arrayfile.Variable{Name: tensorName, Shape: []int{g.Subcarriers, g.Rows, g.Cols}, Complex: true, Data: out}
	return atomicfile.WriteAll(ctx, true, output(path, []arrayfile.Variable{h}))
}

// ownFile is what mdmp wrote beside a tensor.
type ownFile struct {
	grid      csi.Grid
	energy    float64
	paths     []csi.Path
	companion string // the file that it came from, if not the tensor's
}

// readOwn returns nil for a file that mdmp did not write.
func readOwn(ctx context.Context, path string, file *arrayfile.File, g csi.Grid) (*ownFile, error) {
	own := &ownFile{grid: g}
	if file.Format == "npy" && Companion(path) != "" {
		var err error
		if file, err = arrayfile.Open(Companion(path)); errors.Is(err, fs.ErrNotExist) {
			return nil, nil
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", Companion(path), err)
		}
		defer func() { _ = file.Close() }()
		own.companion = Companion(path)
	}
	find := func(name string) int {
		return slices.IndexFunc(file.Arrays, func(a arrayfile.Array) bool { return a.Name == name })
	}
	if find(formatName) < 0 {
		return nil, nil
	}
	var fault error
	// values returns count values, or any number if that is negative. After a fault they are zeros.
	values := func(name string, count int) (list []complex128) {
		if i := find(name); fault == nil && i >= 0 {
			list, fault = file.Arrays[i].Values(ctx, mostPaths)
		}
		if fault == nil && (list == nil || count >= 0 && len(list) != count || slices.ContainsFunc(list, func(z complex128) bool { return cmplx.IsNaN(z) || cmplx.IsInf(z) })) {
			fault = fmt.Errorf("it has %s, but its %s is missing or damaged", formatName, name)
		}
		if fault != nil {
			return make([]complex128, max(count, 0))
		}
		return list
	}
	if format := real(values(formatName, 1)[0]); fault == nil && format > ownFormat {
		return nil, fmt.Errorf("it has format %g, but this version of mdmp reads up to format %d", format, ownFormat)
	}
	for _, f := range append(gridFields(&own.grid), field{energyName, &own.energy}) {
		*f.value = real(values(f.name, 1)[0])
	}
	for _, gain := range values(gainName, -1) {
		own.paths = append(own.paths, csi.Path{Gain: gain})
	}
	for i, f := range pathFields(new(csi.Path)) {
		for p, value := range values(f.name, len(own.paths)) {
			*pathFields(&own.paths[p])[i].value = real(value)
		}
	}
	return own, fault
}

func (own *ownFile) describes(energy float64) bool { return math.Abs(energy/own.energy-1) < 1e-6 }

// checkCompanion refuses a companion that is left over from other data. It looks at the whole array, whatever part is to be read.
func (own *ownFile) checkCompanion(ctx context.Context, a arrayfile.Array) error {
	energy := 0.0
	err := a.Read(ctx, func(_ bool, _ int, values []float64) {
		for _, v := range values {
			energy += v * v
		}
	})
	if err == nil && !own.describes(energy) {
		return fmt.Errorf("%s was written for other data; remove it, and give --axes and the grid", own.companion)
	}
	return err
}
