package report

import (
	"math"
	"slices"
	"strconv"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/model"
)

// PathPicture is a result's paths on two charts. A tail runs from each true path towards its estimate, magnified.
type PathPicture struct {
	Angles, Dopplers chart.Chart

	angleFactors, dopplerFactors place
}

// place is a point on a chart, or a value for each of its axes.
type place struct{ x, y float64 }

// plane is one of the two ways to look at a path.
type plane struct {
	name, xName, yName string
	titles             []string
	sameUnit           bool // then both axes have one factor
	placeOf            func(model.Path) place
}

var (
	anglePlane = plane{
		name: "angles", xName: "AOD", yName: "EOD", sameUnit: true,
		titles: []string{
			"Angles: elevation (EOD) over azimuth (AOD), deg", "Angles: EOD over AOD (deg)", "EOD over AOD (deg)",
		},
		placeOf: func(p model.Path) place { return place{p.AODDeg, p.EODDeg} },
	}
	dopplerPlane = plane{
		name: "dopplers", xName: "delay", yName: "Doppler",
		titles:  []string{"Doppler (Hz) over delay (ns)", "Doppler Hz / delay ns"},
		placeOf: func(p model.Path) place { return place{p.DelayNs, p.DopplerHz} },
	}
)

// DrawPaths pictures the first method's paths. It keeps the earlier picture's axes and factors while they
// suit, so that a tail grows when its error does. pinned may be nil, and earlier may be the zero picture.
func DrawPaths(r, pinned *model.Result, earlier PathPicture) PathPicture {
	var picture PathPicture
	picture.Angles = anglePlane.frame(r, r.Angles, earlier.Angles)
	picture.angleFactors = anglePlane.fill(&picture.Angles, r, pinned, earlier.angleFactors)
	picture.Dopplers = dopplerPlane.frame(r, r.DelayDoppler, earlier.Dopplers)
	picture.dopplerFactors = dopplerPlane.fill(&picture.Dopplers, r, pinned, earlier.dopplerFactors)
	return picture
}

// spectrumRangeDB is how far under its peak a file's spectrum shows. Lower down lie side lobes and noise.
const spectrumRangeDB = 24

// frame returns the chart without its paths.
func (p plane) frame(r *model.Result, spectrum *model.Spectrum, earlier chart.Chart) chart.Chart {
	c := chart.Chart{Name: p.name, Titles: p.titles, Note: "There are no paths, true or estimated."}
	xs, ys := p.landmarks(r, spectrum)
	if p.sameUnit {
		const leastDeg = 24
		c.X = within(padded("Azimuth of departure (deg)", xs, leastDeg), 90)
		c.Y = within(padded("Elevation of departure (deg)", ys, leastDeg), 90)
	} else {
		leastNs := 50.0
		leastHz := 50.0
		if spectrum != nil {
			const leastSteps = 12 // of the spectrum's grid; with fewer, one lobe fills the chart
			leastNs = leastSteps * (spectrum.X[1] - spectrum.X[0])
			leastHz = leastSteps * (spectrum.Y[1] - spectrum.Y[0])
		}
		c.X = padded("Delay (ns)", xs, leastNs)
		c.Y = padded("Doppler (Hz)", ys, leastHz)
	}
	c.X = earlier.X.Steady(c.X)
	c.Y = earlier.Y.Steady(c.Y)
	if spectrum != nil {
		c.Backdrop = &chart.Field{Label: "Power (dB)", X: spectrum.X, Y: spectrum.Y, Values: spectrum.DB}
		c.Backdrop.Min = -spectrumRangeDB
	}
	return c
}

// landmarks returns what the axes must hold: the truth, so that a wild estimate leaves them alone,
// or else the strong estimates and the bright part of the spectrum.
func (p plane) landmarks(r *model.Result, spectrum *model.Spectrum) (xs, ys []float64) {
	paths := r.Truth
	if len(paths) == 0 {
		paths = strongPaths(r.Outcomes[0])
		xs, ys = brightPlaces(spectrum)
	}
	for _, path := range paths {
		at := p.placeOf(path)
		xs = append(xs, at.x)
		ys = append(ys, at.y)
	}
	return xs, ys
}

// strongPaths returns the first few estimates, as far as they would show in a spectrum.
func strongPaths(o model.Outcome) []model.Path {
	const mostStrong = 8
	count := 0
	for count < min(mostStrong, len(o.Paths)) && o.Paths[count].PowerDB > o.Paths[0].PowerDB-spectrumRangeDB {
		count++
	}
	return o.Paths[:count]
}

// brightPlaces leaves out the part of a lobe that wraps round from the left edge, as that of a delay of 0 does.
func brightPlaces(spectrum *model.Spectrum) (xs, ys []float64) {
	const brightDB = -16
	if spectrum == nil {
		return nil, nil
	}
	for row, levelsDB := range spectrum.DB {
		end := len(levelsDB)
		for levelsDB[0] > brightDB && end > len(levelsDB)*9/10 && levelsDB[end-1] > brightDB {
			end--
		}
		for column, levelDB := range levelsDB[:end] {
			if levelDB > brightDB {
				xs = append(xs, spectrum.X[column])
				ys = append(ys, spectrum.Y[row])
			}
		}
	}
	return xs, ys
}

// padded returns an axis of at least that length, with room for tails around the values.
func padded(label string, values []float64, leastLength float64) chart.Axis {
	const margin = 0.08
	if len(values) == 0 {
		values = []float64{0}
	}
	low := slices.Min(values)
	high := slices.Max(values)
	pad := max(margin*(high-low), (leastLength-(high-low))/2)
	step := roundDown((high - low + 2*pad) / 10) // round ends seldom move
	return chart.Axis{Label: label, Min: step * math.Floor((low-pad)/step), Max: step * math.Ceil((high+pad)/step)}
}

func within(a chart.Axis, edge float64) chart.Axis {
	a.Min = max(a.Min, -edge)
	a.Max = min(a.Max, edge)
	return a
}

// roundDown returns the largest of 1, 2 or 5 times a power of ten that is at most the value.
func roundDown(value float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(value)))
	for _, digit := range []float64{5, 2} {
		if digit*power <= value {
			return digit * power
		}
	}
	return power
}

// mostMarks is how many glyphs a small chart can keep apart. More paths are drawn as specks.
const mostMarks = 20

// fill adds the paths to the chart, and returns the factors by which it magnified their errors.
func (p plane) fill(c *chart.Chart, r, pinned *model.Result, earlier place) (factors place) {
	o := r.Outcomes[0]
	if !HasTruth(r) {
		c.Series = p.estimatesAlone(r, pinned)
		return place{}
	}
	crowded := len(r.Truth) > mostMarks
	if crowded && !HasPathErrors(r) { // in a cluster any estimate is near some ray, so a tail would mean nothing
		c.Series = []chart.Series{
			p.series("true", chart.Specks, screen.Truth, r.Truth),
			p.series("est.", chart.Crosses, MethodStyle(r.Scenario, o.Method), o.Paths),
		}
		if len(o.Paths) > 2*mostMarks {
			c.Series[1].Kind = chart.Specks
		}
		return place{}
	}
	tailed := p.misses(r)
	if crowded {
		tailed = wellApart(c, tailed)
	}
	factors = p.factors(c, tailed, earlier)

	if crowded {
		worst := chart.Series{Name: "worst", Kind: chart.Rings, Style: screen.Truth}
		for _, m := range tailed {
			worst.Add(m.truth.x, m.truth.y)
		}
		c.Series = append(c.Series, worst, p.series("true", chart.Specks, screen.Truth, r.Truth))
	}
	if pinned != nil && len(pinned.Truth) <= mostMarks {
		c.Series = append(c.Series, tails("pin", screen.Plain.Faded(), p.misses(pinned), factors))
	}
	c.Series = append(c.Series, p.series("est.", chart.DataOnly, screen.Plain, o.Paths))
	c.Series = append(c.Series, p.marks(c, r, tailed)...)
	if slices.ContainsFunc(tailed, func(m miss) bool { return m.share(c) > exactTail }) {
		series := tails("", MethodStyle(r.Scenario, o.Method), tailed, factors)
		p.nameTails(&series, factors)
		c.Series = append(c.Series, series)
	} else if len(tailed) > 0 {
		c.Caption = "found exactly"
	}
	c.Series = slices.DeleteFunc(c.Series, func(s chart.Series) bool { return len(s.X) == 0 })
	return factors
}

func (p plane) series(name string, kind chart.Kind, style screen.Style, paths []model.Path) chart.Series {
	series := chart.Series{Name: name, Kind: kind, Style: style}
	for _, path := range paths {
		at := p.placeOf(path)
		series.Add(at.x, at.y)
	}
	return series
}

// estimatesAlone is for a file. Its estimates are strongest first.
func (p plane) estimatesAlone(r, pinned *model.Result) (list []chart.Series) {
	o := r.Outcomes[0]
	style := MethodStyle(r.Scenario, o.Method)
	strong := strongPaths(o)
	first := min(1, len(strong))
	if pinned != nil {
		list = append(list, p.series("pin", chart.Specks, screen.Plain, pinned.Outcomes[0].Paths))
	}
	list = append(list,
		p.series("est.", chart.DataOnly, style, o.Paths),
		p.series("weak", chart.Specks, style, o.Paths[len(strong):]),
		p.series("path", chart.Crosses, style, strong[first:]),
		p.series("strongest", chart.Marks, screen.Strong, strong[:first]),
	)
	return slices.DeleteFunc(list, func(s chart.Series) bool { return len(s.X) == 0 })
}

// marks returns the glyphs: the true paths, and the estimates that lie far enough off to be seen as they are.
func (p plane) marks(c *chart.Chart, r *model.Result, tailed []miss) []chart.Series {
	o := r.Outcomes[0]
	far := chart.Series{Name: "estimate", Kind: chart.Marks, Glyph: '×', Style: MethodStyle(r.Scenario, o.Method)}
	for _, m := range tailed {
		if m.share(c) > visibleShare {
			far.Add(m.truth.x+m.offset.x, m.truth.y+m.offset.y)
		}
	}
	missed, strays := unmatched(r)
	rings := p.series("true", chart.Rings, screen.Truth, r.Truth)
	if len(r.Truth) > mostMarks { // specks stand for them all
		missed = nil
		rings = chart.Series{}
	}
	marked := min(mostMarks, len(strays))
	falseSpecks := p.series("", chart.Specks, screen.Bad, strays[marked:])
	falseMarks := p.series("false", chart.Marks, screen.Bad, strays[:marked])
	falseMarks.Glyph = '+'
	missedMarks := p.series("missed", chart.Marks, screen.Bad, missed)
	missedMarks.Glyph = '△'
	return []chart.Series{falseSpecks, far, falseMarks, rings, missedMarks}
}

// unmatched returns the true paths with no estimate near them, and the estimates with no true path.
func unmatched(r *model.Result) (missed, strays []model.Path) {
	o := r.Outcomes[0]
	matched := make([]bool, len(o.Paths))
	for _, pair := range o.Nearest {
		if pair.Estimate < 0 {
			missed = append(missed, r.Truth[pair.Truth])
		} else {
			matched[pair.Estimate] = true
		}
	}
	for i, path := range o.Paths {
		if !matched[i] {
			strays = append(strays, path)
		}
	}
	return missed, strays
}

// Numbered returns a chart of a PathPicture with its true paths numbered from the strongest, unless it is crowded.
func Numbered(c chart.Chart) chart.Chart {
	c.Series = slices.Clone(c.Series)
	for i, series := range c.Series {
		if series.Kind == chart.Rings && series.Name == "true" {
			for number := range series.X {
				c.Series[i].Labels = append(c.Series[i].Labels, strconv.Itoa(number+1))
			}
		}
	}
	return c
}
