package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/num/quantity"
	"github.com/mdmp-explorer/mdmp/internal/num/resolution"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// pathValue is a parameter that each true path has.
type pathValue struct {
	Param
	key   param.PathKey
	read  func(Scenario, channelgen.Ray) float64
	write func(Scenario, *channelgen.Ray, float64)
	// cell is the grid's resolution in Unit. It is nil for a value that parts no paths.
	cell func(csi.Grid) float64
}

const degreesPerRadian = 180 / math.Pi

var pathValues = []pathValue{
	column(pathValue{key: param.PathAOD,
		Param: Param{Label: "AOD", Unit: "deg", low: -360, high: 360, step: 1, usual: [2]float64{-90, 90},
			Help: "The azimuth in which the path leaves the panel. The columns measure it."},
		cell: func(g csi.Grid) float64 { return degreesPerRadian / (float64(g.Cols) * g.ColSpacing) }},
		1, func(r *channelgen.Ray) *float64 { return &r.AODDeg }),
	column(pathValue{key: param.PathEOD,
		Param: Param{Label: "EOD", Unit: "deg", low: -90, high: 90, step: 1, usual: [2]float64{-90, 90},
			Help: "The elevation at which the path leaves the panel. The rows measure it."},
		cell: func(g csi.Grid) float64 { return degreesPerRadian / (float64(g.Rows) * g.RowSpacing) }},
		1, func(r *channelgen.Ray) *float64 { return &r.EODDeg }),
	column(pathValue{key: param.PathDelayNs,
		Param: Param{Label: "Delay", Unit: "ns", high: 1e6, step: 5, usual: [2]float64{0, 2000},
			bare: [2]float64{0.001, math.Inf(1)}, Help: delayHelp},
		cell: func(g csi.Grid) float64 { return 1e9 / (float64(g.Subcarriers) * g.SpacingHz) }},
		1e9, func(r *channelgen.Ray) *float64 { return &r.DelayS }),
	column(pathValue{key: param.PathDelayS,
		Param: Param{Label: "Delay", Unit: "s", high: 1e-3, step: 5e-9, usual: [2]float64{0, 2e-6}, Help: delayHelp},
		cell:  func(g csi.Grid) float64 { return 1 / (float64(g.Subcarriers) * g.SpacingHz) }},
		1, func(r *channelgen.Ray) *float64 { return &r.DelayS }),
	{key: param.PathDoppler, read: Scenario.dopplerOf, write: Scenario.setDoppler,
		Param: Param{Label: "Doppler", Unit: "Hz", step: 5, reach: Scenario.fastestDopplerHz,
			low: -math.MaxFloat64, high: math.MaxFloat64,
			Help: "The path's Doppler. Setting it turns the direction from which the path arrives."},
		cell: func(g csi.Grid) float64 { return 1 / (float64(g.Samples) * g.IntervalS) }},
	column(pathValue{key: param.PathPower,
		Param: Param{Label: "Power", Unit: "dB", low: -1000, high: 1000, step: 1, usual: [2]float64{-50, 10},
			Help: "The path's power against the others'. All are then scaled to sum to 0 dB."}},
		1, func(r *channelgen.Ray) *float64 { return &r.PowerDB }),
	column(pathValue{key: param.PathPhase,
		Param: Param{Label: "Phase", Unit: "deg", low: -360, high: 360, step: 5, usual: [2]float64{-180, 180},
			Help: "The phase of the path's gain. It decides how two close paths add up."}},
		1, func(r *channelgen.Ray) *float64 { return &r.PhaseDeg }),
	column(pathValue{key: param.PathAOA,
		Param: Param{Label: "AOA", Unit: "deg", low: -360, high: 360, step: 5, usual: [2]float64{-180, 180},
			Help: "The azimuth from which the path reaches the user. It sets the Doppler."}},
		1, func(r *channelgen.Ray) *float64 { return &r.AOADeg }),
	column(pathValue{key: param.PathEOA,
		Param: Param{Label: "EOA", Unit: "deg", low: -90, high: 90, step: 5, usual: [2]float64{-90, 90},
			Help: "The elevation from which the path reaches the user. It scales the Doppler."}},
		1, func(r *channelgen.Ray) *float64 { return &r.EOADeg }),
}

const delayHelp = "How late the path arrives. The subcarriers measure it."

// column ties a value to a ray's field, which has perField of the value's Unit in its own.
func column(v pathValue, perField float64, field func(*channelgen.Ray) *float64) pathValue {
	v.read = func(_ Scenario, r channelgen.Ray) float64 {
		if perField == 1 {
			return *field(&r)
		}
		return quantity.Tidy(*field(&r) * perField)
	}
	v.write = func(_ Scenario, r *channelgen.Ray, value float64) { *field(r) = value / perField }
	return v
}

// pathParams holds each path's parameter from its first use, so that it is the same pointer ever after.
var pathParams sync.Map // from param.ID to *Param

func lookupPathParam(number int, key param.PathKey) (*Param, error) {
	id := key.Of(number)
	if known, ok := pathParams.Load(id); ok {
		return known.(*Param), nil
	}
	if number < 1 || number > channelgen.MaxRays {
		return nil, fmt.Errorf("there is no path %d: paths are numbered from 1 to at most %d", number, channelgen.MaxRays)
	}
	var keys []string
	for i := range pathValues {
		if v := &pathValues[i]; v.key == key {
			known, _ := pathParams.LoadOrStore(id, v.of(number))
			return known.(*Param), nil
		}
		keys = append(keys, string(pathValues[i].key))
	}
	const refusal = "%s is not a parameter; write path%d.KEY, with KEY one of %s"
	return nil, fmt.Errorf(refusal, text.Quoted(string(id)), number, strings.Join(keys, ", "))
}

func (v *pathValue) of(number int) *Param {
	p := v.Param
	p.id = v.key.Of(number)
	p.Name = string(p.id)
	p.group = param.PathGroup
	p.Group = fmt.Sprint(param.PathGroup, " ", number)
	p.Label = p.Group + " " + v.Label
	p.only = generated
	p.path = number
	p.span = func(s Scenario) (low, high, step float64) { return v.span(s, number) }
	p.get = func(s *Scenario) float64 {
		if !p.AppliesTo(*s) {
			return math.NaN()
		}
		return v.read(*s, s.source.NumberedRays()[number-1])
	}
	p.set = func(s *Scenario, value float64) {
		rays := s.source.NumberedRays()
		if value != v.read(*s, rays[number-1]) { // a value that is read back may have been rounded
			v.write(*s, &rays[number-1], value)
		}
		s.source.SetRays(rays)
		if v.key == param.PathDoppler { // or another seed's heading would change it
			s.source.HeadingDeg = s.source.Heading()
		}
	}
	return &p
}

// span is the value's usual range. Beside another path it is instead the gap from that one outwards, in finer
// steps, since all that happens as two paths merge happens within a small part of a resolution cell.
func (v *pathValue) span(s Scenario, number int) (low, high, step float64) {
	const (
		leastCells = 0.25 // a shorter span may show only merged paths
		fineSteps  = 50
	)
	least, most := v.limits(s)
	low, high = v.usual[0], v.usual[1]
	if v.reach != nil {
		low, high = math.Ceil(least), math.Floor(most)
	}
	if s.source.recording != nil || number > s.source.PathCount() {
		return low, high, v.step
	}
	rays := s.source.NumberedRays()
	own := v.read(s, rays[number-1])
	step = v.step
	if neighbour, isClose := s.closestRay(rays, number-1); isClose && v.cell != nil {
		other := v.read(s, neighbour)
		gap := math.Abs(own - other)
		if cell := v.cell(s.Grid()); gap <= cell {
			length := roundUp(max(gap, leastCells*cell))
			end := quantity.Tidy(other + math.Copysign(length, own-other))
			low, high = max(least, min(other, end)), min(most, max(other, end))
			step = min(step, quantity.Tidy(length/fineSteps))
		}
	}
	return min(low, own), max(high, own), step
}

// closestRay returns the ray that is nearest to one of them in angles and delay, if that is within a resolution cell.
func (s Scenario) closestRay(rays []channelgen.Ray, index int) (closest channelgen.Ray, isClose bool) {
	g := s.Grid()
	paths := channelgen.Paths(rays, g, s.Motion())
	least := 1.0
	for i, other := range paths {
		if apart := resolution.Between(g, paths[index], other).PlaceSquared(); i != index && apart <= least {
			closest, isClose, least = rays[i], true, apart
		}
	}
	return closest, isClose
}

// roundUp returns the least of 1, 2 or 5 times a power of ten that is at least the value.
func roundUp(value float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(value)))
	digits := []float64{1, 2, 5, 10}
	return quantity.Tidy(power * digits[slices.IndexFunc(digits, func(digit float64) bool { return quantity.Tidy(digit*power) >= quantity.Tidy(value) })])
}

// fastestDopplerHz is that of a ray from straight ahead.
func (s Scenario) fastestDopplerHz() float64 {
	return s.dopplerOf(channelgen.Ray{AOADeg: s.source.Heading()})
}

func (s Scenario) dopplerOf(ray channelgen.Ray) float64 {
	const perHz = 1e6 // coarser than the rounding of the angles, so that a Doppler reads back as it was set
	hz := channelgen.Paths([]channelgen.Ray{ray}, s.Grid(), s.Motion())[0].DopplerHz
	return math.Round(hz*perHz) / perHz
}

// setDoppler solves Doppler = fastest · cos(EOA) · cos(AOA − heading) for the azimuth, on the side of the user
// where the ray is now. A ray that arrives too steeply for that Doppler is brought down to the horizon.
func (s Scenario) setDoppler(ray *channelgen.Ray, hz float64) {
	headingDeg := s.source.Heading()
	fastestHz := func() float64 {
		ahead := []channelgen.Ray{{AOADeg: headingDeg, EOADeg: ray.EOADeg}}
		return channelgen.Paths(ahead, s.Grid(), s.Motion())[0].DopplerHz
	}
	if math.Abs(hz) >= fastestHz() {
		ray.EOADeg = 0
	}
	offDeg := degreesPerRadian * math.Acos(max(-1, min(1, hz/fastestHz())))
	side := cmp.Or(math.Remainder(ray.AOADeg-headingDeg, 360), 1)
	ray.AOADeg = math.Remainder(headingDeg+math.Copysign(offDeg, side), 360)
}
