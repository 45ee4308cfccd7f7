package report

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// PathPicture is a result's paths on two charts. A tail runs from each true path towards its estimate, magnified.
type PathPicture struct {
	Angles, Dopplers chart.Chart

	result                       *model.Result
	angleFactors, dopplerFactors place
}

// PathLook says how to draw a PathPicture.
type PathLook struct {
	TrueScale bool // the estimates stand where they are, without tails
	HoldAxes  bool // they stay those of the earlier picture, as they must under the mouse
}

// place is a point on a chart, or a value for each of its axes.
type place struct{ x, y float64 }

func (a place) minus(b place) place { return place{a.x - b.x, a.y - b.y} }

// plane is one of the two ways to look at a path.
type plane struct {
	name           string
	xKey, yKey     param.PathKey
	explainsErrors bool // in a short legend; the other plane explains the marks
	titles         []string
	sameUnit       bool // then both axes have one factor
	placeOf        func(model.Path) place
}

var (
	anglePlane = plane{
		name: "angles", xKey: param.PathAOD, yKey: param.PathEOD, sameUnit: true,
		titles: []string{
			"Angles: elevation (EOD) over azimuth (AOD), deg", "Angles: EOD over AOD (deg)", "EOD over AOD (deg)",
		},
		placeOf: func(p model.Path) place { return place{p.AODDeg, p.EODDeg} },
	}
	dopplerPlane = plane{
		name: "dopplers", xKey: param.PathDelayNs, yKey: param.PathDoppler, explainsErrors: true,
		titles:  []string{"Doppler (Hz) over delay (ns)", "Doppler Hz / delay ns"},
		placeOf: func(p model.Path) place { return place{p.DelayNs, p.DopplerHz} },
	}
	planes = []plane{anglePlane, dopplerPlane}
)

// DrawPaths pictures the first method's paths. It keeps the earlier picture's axes and factors while they
// suit, so that a tail grows when its error does. pinned may be nil, and earlier may be the zero picture.
func DrawPaths(r, pinned *model.Result, earlier PathPicture, look PathLook) PathPicture {
	draw := func(p plane, spectrum *model.Spectrum, last chart.Chart, factors place) (chart.Chart, place) {
		c := p.frame(r, spectrum, last)
		if look.HoldAxes && earlier.result != nil {
			c.X, c.Y = last.X, last.Y
		}
		factors = p.fill(&c, r, pinned, factors, look)
		c.Series = slices.DeleteFunc(c.Series, func(s chart.Series) bool { return len(s.X) == 0 })
		return c, factors
	}
	picture := PathPicture{result: r}
	picture.Angles, picture.angleFactors = draw(anglePlane, r.Angles, earlier.Angles, earlier.angleFactors)
	picture.Dopplers, picture.dopplerFactors = draw(dopplerPlane, r.DelayDoppler, earlier.Dopplers, earlier.dopplerFactors)
	return picture
}

// spectrumRangeDB is how far under its peak a file's spectrum shows. Lower down lie side lobes and noise.
const spectrumRangeDB = 24

// frame returns the chart without its paths.
func (p plane) frame(r *model.Result, spectrum *model.Spectrum, earlier chart.Chart) chart.Chart {
	c := chart.Chart{Name: p.name, Titles: p.titles, Note: "There are no paths, true or estimated."}
	xs, ys := p.landmarks(r, spectrum)
	if p.sameUnit {
		leastDeg := 24.0
		if len(r.Truth) > 1 { // two close paths should not share a cell
			leastDeg = 8
		}
		edgeDeg := 90.0
		if slices.ContainsFunc(xs, func(x float64) bool { return math.Abs(x) > edgeDeg }) { // behind the panel
			edgeDeg = 180
		}
		c.X = within(padded("Azimuth of departure (deg)", xs, leastDeg), edgeDeg)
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
	var places []place
	for _, s := range p.sightings(r) {
		places = append(places, s.seen)
		if len(r.Truth) <= mostMarks {
			places = append(places, s.actual)
		}
	}
	if len(places) == 0 {
		xs, ys = brightPlaces(spectrum)
		for _, path := range strongPaths(r.Outcomes[0]) {
			places = append(places, p.placeOf(path))
		}
	}
	for _, at := range places {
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

// fill adds the paths to the chart, and returns the factors by which it magnified their errors.
func (p plane) fill(c *chart.Chart, r, pinned *model.Result, earlier place, look PathLook) (factors place) {
	o := r.Outcomes[0]
	style := MethodStyle(r.Scenario, o.Method)
	if !HasTruePaths(r) {
		c.Series = p.estimatesAlone(o, style, pinned)
		return place{}
	}
	all := p.sightings(r)
	crowded := len(all) > mostMarks
	if crowded && !HasPathErrors(r) { // in a cluster any estimate is near some ray, so a tail would mean nothing
		estimates := p.series("est.", chart.Crosses, style, o.Paths)
		if len(o.Paths) > 2*mostMarks {
			estimates.Kind = chart.Specks
		}
		c.Series = append(crowdSpecks(all), estimates)
		return place{}
	}

	tailed := found(all)
	var verdicts []chart.Series
	if crowded {
		tailed = wellApart(c, tailed)
		worst := chart.Series{Name: "worst", Kind: chart.Rings, Style: screen.Truth}
		for _, s := range tailed {
			worst.Add(s.seen.x, s.seen.y)
		}
		c.Series = append([]chart.Series{worst}, crowdSpecks(all)...)
	} else {
		rings, missed, folds := truthMarks(all)
		c.Series = append(c.Series, folds[0], rings)
		verdicts = append(verdicts, folds[1], missed)
	}
	verdicts = append(verdicts, p.falseMarks(o)...)

	factors = place{1, 1}
	if !look.TrueScale {
		factors = p.factors(c, tailed, earlier)
	}
	if pinned != nil && len(pinned.Truth) <= mostMarks {
		c.Series = append(c.Series, tails("pin", screen.Plain.Faded(), found(p.sightings(pinned)), factors))
	}
	c.Series = append(c.Series, p.series("est.", chart.DataOnly, screen.Plain, o.Paths))
	errors := errorMarks(c, style, tailed, factors, look)
	// A short legend keeps its last entries, so between them the two charts explain everything.
	if p.explainsErrors {
		c.Series = slices.Concat(c.Series, verdicts, errors)
	} else {
		c.Series = slices.Concat(c.Series, errors, verdicts)
	}
	return factors
}

// errorMarks returns the tails, and a cross for each estimate that can be drawn where it is.
func errorMarks(c *chart.Chart, style screen.Style, found []sighting, factors place, look PathLook) []chart.Series {
	crosses := chart.Series{Name: "estimate", Kind: chart.Crosses, Style: style}
	if !look.TrueScale { // a few far ones need no "both" in the legend
		crosses.Kind, crosses.Glyph, crosses.MakesWay = chart.Marks, '×', true
	}
	for _, s := range found {
		if look.TrueScale || s.share(c) > visibleShare {
			crosses.Add(s.seen.x+s.offset.x, s.seen.y+s.offset.y)
		}
	}
	switch {
	case look.TrueScale:
	case slices.ContainsFunc(found, func(s sighting) bool { return s.share(c) > exactTail }):
		series := tails("", style, found, factors)
		nameTails(&series, factors)
		return []chart.Series{crosses, series}
	case len(found) > 0:
		c.Caption = "found exactly"
	}
	return []chart.Series{crosses}
}
