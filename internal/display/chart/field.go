package chart

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// Field is a value on a grid, as Values[row][column] with row 0 at the bottom. NaN marks a point without one.
type Field struct {
	Label    string
	X, Y     []float64 // rising
	Values   [][]float64
	Min, Max float64 // the ends of the scale
	Log      bool
	// LowIsBright turns the scale round, for an error, whose best values should catch the eye.
	LowIsBright bool
	// Barred, if set, marks the points of a map that are hatched, and BarredName says why.
	Barred     [][]bool
	BarredName string
	// Pending, if set, marks the points of a map whose values are on their way. Meanwhile each looks like
	// the nearest that has one, so that the map sharpens as it fills in, and has no holes.
	Pending [][]bool
}

// Scale returns the axis of the values.
func (f *Field) Scale() Axis { return Axis{Label: f.Label, Min: f.Min, Max: f.Max, Log: f.Log} }

// Overflows reports whether any value is above the scale, and so has the colour of its top.
func (f *Field) Overflows() bool {
	return slices.ContainsFunc(slices.Concat(f.Values...), func(value float64) bool { return value > f.Max })
}

// Level places a value on a scale of that many shades, from the darkest.
func (f *Field) Level(value float64, shades int) int {
	return f.levelOfShare(f.Scale().Share(value), shades)
}

func (f *Field) levelOfShare(share float64, shades int) int {
	if f.LowIsBright {
		share = 1 - share
	}
	if math.IsNaN(share) {
		return 0
	}
	return int(max(0, min(float64(shades-1), share*float64(shades))))
}

// between is a place on one of a field's axes: that share of the way from one index to the next.
type between struct {
	below, above int
	share        float64
}

func (b between) nearest() int {
	if b.share > 0.5 {
		return b.above
	}
	return b.below
}

// locate finds a value among rising ones, of which there is at least one. Beyond an end, it is at that end.
func locate(values []float64, value float64) between {
	above, _ := slices.BinarySearch(values, value)
	if above == 0 || above == len(values) {
		end := min(above, len(values)-1)
		return between{below: end, above: end}
	}
	below := above - 1
	return between{below, above, (value - values[below]) / (values[above] - values[below])}
}

// Nearest returns the indices of the grid point that is nearest to a place.
func (f *Field) Nearest(x, y float64) (column, row int) {
	return locate(f.X, x).nearest(), locate(f.Y, y).nearest()
}

// Heat is a map's look at one place: a level from 0 to screen.HeatCount-1, or one of these.
type Heat int

// The places of a map that have no level.
const (
	Unknown Heat = -1
	Barred  Heat = -2
)

// Raster samples the map at each pair of xs and ys, as [row][column]. It interpolates between the
// grid points that have a value. A place is unknown or barred if the nearest point is.
func (f *Field) Raster(xs, ys []float64) [][]Heat {
	shares := f.shares()
	columns := make([]between, len(xs))
	for i, x := range xs {
		columns[i] = locate(f.X, x)
	}
	raster := make([][]Heat, len(ys))
	all := make([]Heat, len(xs)*len(ys))
	for i, y := range ys {
		row := locate(f.Y, y)
		raster[i] = all[i*len(xs):][:len(xs)]
		for j, column := range columns {
			switch {
			case f.isBarred(column.nearest(), row.nearest()):
				raster[i][j] = Barred
			case math.IsNaN(shares[row.nearest()][column.nearest()]):
				raster[i][j] = Unknown
			default:
				raster[i][j] = Heat(f.levelOfShare(interpolate(shares, column, row), screen.HeatCount))
			}
		}
	}
	return raster
}

func (f *Field) isBarred(column, row int) bool { return f.Barred != nil && f.Barred[row][column] }

// shares places each value on the scale, from 0 to 1. A barred one is NaN, so that it does not tint its neighbours.
func (f *Field) shares() [][]float64 {
	scale := f.Scale()
	shares := make([][]float64, len(f.Values))
	for row, values := range f.Values {
		shares[row] = make([]float64, len(values))
		for column, value := range values {
			if f.Pending != nil && f.Pending[row][column] {
				value = f.nearestValue(column, row)
			}
			shares[row][column] = max(0, min(1, scale.Share(value)))
			if f.isBarred(column, row) {
				shares[row][column] = math.NaN()
			}
		}
	}
	return shares
}

// nearestValue returns NaN if no point has a value.
func (f *Field) nearestValue(column, row int) float64 {
	nearest := math.NaN()
	leastSquare := math.MaxInt
	for y, values := range f.Values {
		for x, value := range values {
			square := (x-column)*(x-column) + (y-row)*(y-row)
			if square < leastSquare && !math.IsNaN(value) {
				nearest = value
				leastSquare = square
			}
		}
	}
	return nearest
}

// interpolate is bilinear, over those of the four corners that are not NaN.
func interpolate(values [][]float64, column, row between) float64 {
	var sum, weights float64
	add := func(value, weight float64) {
		if !math.IsNaN(value) {
			sum += weight * value
			weights += weight
		}
	}
	add(values[row.below][column.below], (1-row.share)*(1-column.share))
	add(values[row.below][column.above], (1-row.share)*column.share)
	add(values[row.above][column.below], row.share*(1-column.share))
	add(values[row.above][column.above], row.share*column.share)
	return sum / weights
}

// middles returns the value at the middle of each part of each cell.
func (s scale) middles(partsPerCell int) []float64 {
	values := make([]float64, s.cells*partsPerCell)
	for i := range values {
		values[i] = s.valueAt((float64(i)+0.5)/float64(partsPerCell) - 0.5)
	}
	return values
}

// heatMap gives each cell two colours, one above the other.
func (p Plot) heatMap(f *Field) {
	if len(f.X) == 0 || len(f.Y) == 0 {
		return
	}
	raster := f.Raster(p.x.middles(1), p.y.middles(2))
	lowestRow, _ := p.y.place(f.Y[0])
	highestRow, _ := p.y.place(f.Y[len(f.Y)-1])
	for row := lowestRow; row <= highestRow; row++ {
		for column := range p.Area.W {
			lower := raster[2*row][column]
			upper := raster[2*row+1][column]
			x, y := p.cell(column, row)
			switch {
			case lower == Barred || upper == Barred:
				p.canvas.Set(x, y, shadeGlyph, shadeStyle)
			case lower >= 0 && upper >= 0:
				p.canvas.SetHeat(x, y, int(upper), int(lower))
			case lower >= 0 || upper >= 0:
				known := int(max(lower, upper))
				p.canvas.SetHeat(x, y, known, known)
			}
		}
	}
}

// drawColourBar draws a map's scale on the right of an area, and returns the rest.
func drawColourBar(canvas *screen.Canvas, area screen.Rect, f *Field) screen.Rect {
	const gap, barWidth = 1, 2
	s := snugScale(f.Scale(), area.H)
	rest, right := area.CutLeft(area.W - gap - barWidth - 1 - s.labelWidth())
	if rest.W < leastWidth {
		return area
	}
	_, right = right.CutLeft(gap)
	bar, labels := right.CutLeft(barWidth)
	halves := s.middles(2)
	for row := range bar.H {
		lower := f.Level(halves[2*row], screen.HeatCount)
		upper := f.Level(halves[2*row+1], screen.HeatCount)
		for x := bar.X; x < bar.X+bar.W; x++ {
			canvas.SetHeat(x, bar.Y+bar.H-1-row, upper, lower)
		}
	}
	for _, tick := range s.ticks {
		if row, outside := s.place(tick); outside == 0 {
			canvas.Text(labels.Row(labels.H-1-row), "╴"+Label(tick), screen.Dim)
		}
	}
	if f.Overflows() {
		canvas.Set(labels.X, labels.Y, '▲', screen.Dim)
	}
	return rest
}

// backdrop colours each half of a cell by the strongest value of the field there, so that no peak is lost.
// A cell with nothing above the scale's foot stays blank.
func (p Plot) backdrop(f *Field) {
	if len(f.X) == 0 || len(f.Y) == 0 {
		return
	}
	halves := p.y.covered(f.Y, 2)
	across := p.x.middles(1)
	up := p.y.middles(2)
	valueIn := func(xs, ys indices, column, half int) float64 {
		if xs.end-xs.first == 1 && ys.end-ys.first == 1 { // the cells are finer than the grid
			return interpolate(f.Values, locate(f.X, across[column]), locate(f.Y, up[half]))
		}
		return f.peak(xs, ys)
	}
	for column, xs := range p.x.covered(f.X, 1) {
		for row := range p.Area.H {
			lower := valueIn(xs, halves[2*row], column, 2*row)
			upper := valueIn(xs, halves[2*row+1], column, 2*row+1)
			if max(lower, upper) > f.Min {
				x, y := p.cell(column, row)
				p.canvas.SetHeat(x, y, f.Level(upper, screen.HeatCount), f.Level(lower, screen.HeatCount))
			}
		}
	}
}

// peak returns the greatest value in a block, and at least Min.
func (f *Field) peak(xs, ys indices) float64 {
	peak := f.Min
	for _, values := range f.Values[ys.first:ys.end] {
		for _, value := range values[xs.first:xs.end] {
			if value > peak {
				peak = value
			}
		}
	}
	return peak
}

// indices is a run of them, up to but without end.
type indices struct{ first, end int }

// covered returns which of the rising values fall in each part of each cell.
// A part between two of them takes the nearer.
func (s scale) covered(values []float64, partsPerCell int) []indices {
	runs := make([]indices, s.cells*partsPerCell)
	edge := func(part float64) float64 { return s.valueAt(part/float64(partsPerCell) - 0.5) }
	for part := range runs {
		first, _ := slices.BinarySearch(values, edge(float64(part)))
		end, _ := slices.BinarySearch(values, edge(float64(part)+1))
		switch {
		case first < end:
			runs[part] = indices{first, end}
		case first > 0 && first < len(values):
			nearest := locate(values, edge(float64(part)+0.5)).nearest()
			runs[part] = indices{nearest, nearest + 1}
		}
	}
	return runs
}
