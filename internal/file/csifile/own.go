package csifile

import (
	"context"
	"errors"
	"fmt"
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
	ownAxes    = "t,f,v,h"
	tensorName = "H"
	futureName = "H_future"
	snrName    = "snr_db"
	formatName = "mdmp_format"
	// energyName ties the paths to the tensor that they made.
	energyName = "energy"
	gainName   = "path_gain"
	uName      = "path_u"
	vName      = "path_v"
	driftName  = "path_drift"
	eodName    = "path_eod_deg"
	aodName    = "path_aod_deg"
	leastSNRDB = -300
	mostPaths  = 1 << 12
)

// pathFields are the real parameters of a path, by their variables' names.
var pathFields = []struct {
	name string
	of   func(*csi.Path) *float64
}{
	{uName, func(p *csi.Path) *float64 { return &p.U }},
	{vName, func(p *csi.Path) *float64 { return &p.V }},
	{"path_delay_s", func(p *csi.Path) *float64 { return &p.DelayS }},
	{driftName, func(p *csi.Path) *float64 { return &p.Drift }},
	{"path_doppler_hz", func(p *csi.Path) *float64 { return &p.DopplerHz }},
}

// Companion returns the file that holds the grid and paths of a .npy, which has room for one array only.
// Other formats have none.
func Companion(path string) string {
	if extension := filepath.Ext(path); strings.EqualFold(extension, ".npy") {
		return strings.TrimSuffix(path, extension) + ".grid.npz"
	}
	return ""
}

// Departure is the direction in which a path left the panel.
type Departure struct{ EODDeg, AODDeg float64 }

// IsAliased reports whether the panel sees the path at other angles than these, as it does one from behind it.
func (d Departure) IsAliased(g csi.Grid, p csi.Path) bool {
	const sameDeg = 1e-3
	eod, aod := p.AnglesDeg(g)
	return math.Abs(eod-d.EODDeg) > sameDeg || math.Abs(math.Remainder(aod-d.AODDeg, 360)) > sameDeg
}

// Generated is a tensor and what is known about it. Any part but the Tensor may be nil.
type Generated struct {
	Tensor     *csi.Tensor
	Paths      []csi.Path
	Departures []Departure
	Noise      *Noise
	// Future holds the samples that follow, without noise.
	Future []complex128
}

// Noise is what was added to each entry.
type Noise struct{ Power, SNRDB float64 }

// WriteGenerated writes a tensor with its grid, and what is known about it.
func WriteGenerated(ctx context.Context, path string, made Generated) error {
	h := made.Tensor
	g := h.Grid
	tensor := samplesVariable(tensorName, g, h.Data)
	beside := gridVariables(g)
	beside = append(beside, scalar(formatName, ownFormat), scalar(energyName, linalg.Energy(h.Data)))
	beside = append(beside, pathVariables(g, made.Paths)...)
	if len(made.Departures) > 0 {
		beside = append(beside, departureVariables(g, made.Paths, made.Departures)...)
	}
	if made.Noise != nil {
		beside = append(beside, scalar("noise_power", made.Noise.Power), scalar(snrName, made.Noise.SNRDB))
	}
	if len(made.Future) > 0 {
		beside = append(beside, samplesVariable(futureName, g, made.Future))
	}

	files := []atomicfile.File{output(path, append([]arrayfile.Variable{tensor}, beside...))}
	if companion := Companion(path); companion != "" {
		files = append(files, output(companion, beside))
	}
	return atomicfile.WriteAll(ctx, true, files...)
}

// samplesVariable holds any number of samples, as [time, subcarrier, row, column].
func samplesVariable(name string, g csi.Grid, samples []complex128) arrayfile.Variable {
	shape := []int{len(samples) / g.SampleSize(), g.Subcarriers, g.Rows, g.Cols}
	return arrayfile.Variable{Name: name, Shape: shape, Complex: true, Data: samples}
}

func gridVariables(g csi.Grid) (variables []arrayfile.Variable) {
	for _, quantity := range spacingList {
		variables = append(variables, scalar(quantity.variable, *quantity.inGrid(&g)))
	}
	return variables
}

func departureVariables(g csi.Grid, paths []csi.Path, departures []Departure) []arrayfile.Variable {
	shape := []int{len(paths)}
	aliased := arrayfile.Variable{Name: "path_aliased", Shape: shape, Data: make([]complex128, len(paths))}
	eod := arrayfile.Variable{Name: "path_true_eod_deg", Shape: shape}
	aod := arrayfile.Variable{Name: "path_true_aod_deg", Shape: shape}
	for i, d := range departures {
		if d.IsAliased(g, paths[i]) {
			aliased.Data[i] = 1
		}
		eod.Data = append(eod.Data, complex(d.EODDeg, 0))
		aod.Data = append(aod.Data, complex(d.AODDeg, 0))
	}
	return []arrayfile.Variable{aliased, eod, aod}
}

func scalar(name string, value float64) arrayfile.Variable {
	return arrayfile.Variable{Name: name, Data: []complex128{complex(value, 0)}}
}

func pathVariables(g csi.Grid, paths []csi.Path) (variables []arrayfile.Variable) {
	add := func(name string, of func(csi.Path) complex128) {
		v := arrayfile.Variable{Name: name, Shape: []int{len(paths)}, Complex: name == gainName}
		for _, p := range paths {
			v.Data = append(v.Data, of(p))
		}
		variables = append(variables, v)
	}
	for _, field := range pathFields {
		add(field.name, func(p csi.Path) complex128 { return complex(*field.of(&p), 0) })
	}
	add(gainName, func(p csi.Path) complex128 { return p.Gain })
	add(eodName, func(p csi.Path) complex128 {
		eod, _ := p.AnglesDeg(g)
		return complex(eod, 0)
	})
	add(aodName, func(p csi.Path) complex128 {
		_, aod := p.AnglesDeg(g)
		return complex(aod, 0)
	})
	return variables
}

// ownFile is what mdmp wrote beside a tensor.
type ownFile struct {
	grid      csi.Grid
	energy    float64
	paths     []csi.Path
	snrDB     *float64
	companion string // the file that it came from, if not the tensor's
}

// readOwn returns nil for a file that mdmp did not write.
func readOwn(ctx context.Context, path string, file *arrayfile.File) (*ownFile, error) {
	own := &ownFile{}
	if file.Format == "npy" && Companion(path) != "" {
		own.companion = Companion(path)
		companion, err := arrayfile.Open(ctx, own.companion, arrayfile.Options{})
		if errors.Is(err, fs.ErrNotExist) {
			return nil, nil
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", own.companion, err)
		}
		defer func() { _ = companion.Close() }()
		file = companion
	}
	if _, isOwn := file.Find(formatName); !isOwn {
		return nil, nil
	}
	format, err := ownValues(ctx, file, formatName, 1)
	if err != nil {
		return nil, err
	}
	if real(format[0]) > ownFormat {
		return nil, fmt.Errorf("it has format %g, but this version of mdmp reads up to format %d",
			real(format[0]), ownFormat)
	}
	if err := own.readScalars(ctx, file); err != nil {
		return nil, err
	}
	return own, own.readPaths(ctx, file)
}

func (own *ownFile) readScalars(ctx context.Context, file *arrayfile.File) error {
	for _, quantity := range spacingList {
		values, err := ownValues(ctx, file, quantity.variable, 1)
		if err != nil {
			return err
		}
		*quantity.inGrid(&own.grid) = real(values[0])
	}
	energy, err := ownValues(ctx, file, energyName, 1)
	if err != nil {
		return err
	}
	own.energy = real(energy[0])
	if a, found := file.Find(snrName); found { // the first files had none
		if values, err := a.Values(ctx, 1); err == nil && len(values) == 1 && real(values[0]) >= leastSNRDB {
			own.snrDB = new(real(values[0]))
		}
	}
	return nil
}

func (own *ownFile) readPaths(ctx context.Context, file *arrayfile.File) error {
	gains, err := ownValues(ctx, file, gainName, anyCount)
	if err != nil {
		return err
	}
	for _, gain := range gains {
		own.paths = append(own.paths, csi.Path{Gain: gain})
	}
	for _, field := range pathFields {
		values, err := ownValues(ctx, file, field.name, len(gains))
		if err != nil {
			return err
		}
		for p, value := range values {
			*field.of(&own.paths[p]) = real(value)
		}
	}
	return nil
}

const anyCount = -1

// ownValues returns the count finite values of a variable that every file of mdmp's has.
func ownValues(ctx context.Context, file *arrayfile.File, name string, count int) ([]complex128, error) {
	damaged := fmt.Errorf("it has %s, but its %s is missing or damaged", formatName, name)
	a, found := file.Find(name)
	if !found {
		return nil, damaged
	}
	values, err := a.Values(ctx, mostPaths)
	if err != nil {
		return nil, err
	}
	notFinite := func(z complex128) bool { return cmplx.IsNaN(z) || cmplx.IsInf(z) }
	if count != anyCount && len(values) != count || slices.ContainsFunc(values, notFinite) {
		return nil, damaged
	}
	return values, nil
}

func (own *ownFile) describes(energy float64) bool { return math.Abs(energy/own.energy-1) < 1e-6 }

// checkCompanion refuses a companion that is left over from other data.
// It looks at the whole array, whatever part is to be read.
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
