package chart

import "math"

// scale lays an axis over a run of cells. The axis's Min and Max are at the middles of the first and the last.
type scale struct {
	Axis
	cells int
	ticks []float64
}

// farAway stands in for the position of an infinite value, so that arithmetic on positions stays finite.
const farAway = 1e9

// position returns where a value lies, in cells from the middle of the first. It is NaN only for a NaN.
func (s scale) position(value float64) float64 {
	if !s.isUsable() && !math.IsNaN(value) {
		return 0
	}
	share := max(-farAway, min(farAway, s.Share(value)))
	return share * float64(s.cells-1)
}

// valueAt is the inverse of position.
func (s scale) valueAt(position float64) float64 { return s.At(position / float64(max(1, s.cells-1))) }

// reach is how far a cell extends from its middle, a little short of its neighbour.
const reach = 0.499

// clamp moves a position outside the cells to their edge.
func (s scale) clamp(position float64) float64 {
	return max(-reach, min(float64(s.cells-1)+reach, position))
}

// holds reports whether a position is in one of the cells. A NaN is not.
func (s scale) holds(position float64) bool { return s.clamp(position) == position }

// place returns a value's cell, and on which side it left the axis, if it did. A NaN leaves below.
func (s scale) place(value float64) (cell, outside int) {
	at := math.Round(s.position(value))
	switch {
	case !(at >= 0):
		return 0, -1
	case at > float64(s.cells-1):
		return s.cells - 1, 1
	}
	return int(at), 0
}

const mostTicks = 12

// acrossScale lays an axis over columns, with as many ticks as have room for their labels.
func acrossScale(a Axis, columns int) scale {
	const columnsPerTick = 5 // closer labels clutter the axis
	s := scale{Axis: a, cells: columns}
	for most := max(2, min(mostTicks, columns/columnsPerTick)); most >= 2; most-- {
		s.ticks = a.Ticks(most)
		if s.labelsFit() {
			break
		}
	}
	// One tick alone says nothing of the scale, so closer ones are better.
	for most := 3; len(s.ticks) < 2 && most <= mostTicks; most++ {
		s.ticks = a.Ticks(most)
	}
	return s
}

// labelStart returns the first column of a tick's label, which is centred on it as far as the ends allow.
func (s scale) labelStart(tick float64, width int) int {
	column, _ := s.place(tick)
	return max(0, min(column-width/2, s.cells-width))
}

func (s scale) labelsFit() bool {
	const gap = 2
	free := 0
	for _, tick := range s.ticks {
		width := len(Label(tick))
		start := s.labelStart(tick, width)
		if start < free {
			return false
		}
		free = start + width + gap
	}
	return true
}

// upScale lays an axis over rows. Rows are few, so it lengthens the axis until a step between ticks
// is a whole number of them. Then the ticks are evenly spaced, and each is at the middle of its row.
func upScale(a Axis, rows int) scale {
	best := scale{Axis: a, cells: rows}
	if !a.isUsable() {
		return best
	}
	var chosen ruling
	for _, step := range a.candidateSteps(rows) {
		if r := rule(a, rows, step); r.merit > chosen.merit {
			chosen = r
		}
	}
	if chosen.merit == 0 {
		best.ticks = a.Ticks(rows / 2)
		return best
	}
	perRow := chosen.step / chosen.rowsPerStep
	best.Min = chosen.firstRow * perRow
	best.Max = (chosen.firstRow + float64(rows-1)) * perRow
	if a.Log {
		best.Min = math.Pow(10, best.Min)
		best.Max = math.Pow(10, best.Max)
	}
	for i := range chosen.tickCount {
		best.ticks = append(best.ticks, a.tick(chosen.firstTick+float64(i), chosen.step))
	}
	return best
}

// snugScale is upScale for a map, which has nothing beyond its ends. Rather than
// lengthen the axis by much, it puts each tick on the row that holds its value.
func snugScale(a Axis, rows int) scale {
	const mostStretch = 1.25
	if even := upScale(a, rows); even.length() <= mostStretch*a.length() {
		return even
	}
	return scale{Axis: a, cells: rows, ticks: a.Ticks(min(mostTicks, rows/2))}
}

// roundStep is a step between ticks, and how round it looks, up to 1.
type roundStep struct{ length, roundness float64 }

var linearSteps = []roundStep{{1, 1}, {2, 1}, {2.5, 0.8}, {3, 0.8}, {4, 0.85}, {5, 1}}

// candidateSteps returns round steps from about one row to the whole axis.
func (a Axis) candidateSteps(rows int) []roundStep {
	steps := make([]roundStep, 0, 24)
	if a.isAngle() {
		return append(steps, roundStep{15, 1}, roundStep{30, 1}, roundStep{45, 1}, roundStep{60, 1}, roundStep{90, 1})
	}
	if a.Log {
		steps = append(steps, roundStep{thirdDecade, 0.95}, roundStep{halfDecade, 0.95})
	}
	shortest := math.Pow(10, math.Floor(math.Log10(a.length()/float64(rows))))
	for _, power := range []float64{shortest, 10 * shortest, 100 * shortest} {
		for _, step := range linearSteps {
			step.length *= power
			isWhole := step.length == math.Round(step.length)
			if isWhole || !a.Log && !a.Whole {
				steps = append(steps, step)
			}
		}
	}
	return steps
}

// ruling is one way to put ticks on rows. Rows and ticks are numbered from the one that would hold 0.
type ruling struct {
	step, rowsPerStep   float64
	firstRow, firstTick float64
	tickCount           int
	merit               float64 // 0 if it will not do
}

// rule stretches the axis as far as the rows allow with a whole number of them to a step.
func rule(a Axis, rows int, step roundStep) ruling {
	const overhang = 0.4 // of a row: the data may pass the middles of the end rows by this much
	low := a.linear(a.Min) / step.length
	high := a.linear(a.Max) / step.length
	lastRow := float64(rows - 1)
	for pitch := math.Floor(min(lastRow, (lastRow+2*overhang)/(high-low))); pitch >= 1; pitch-- {
		highestStart := math.Floor(low*pitch + overhang)
		lowestStart := math.Ceil(high*pitch - overhang - lastRow)
		if lowestStart > highestStart {
			continue
		}
		r := ruling{step: step.length, rowsPerStep: pitch, firstRow: math.Ceil((lowestStart + highestStart) / 2)}
		switch { // an axis that ends at 0 should not seem to pass it
		case a.Min == 0:
			r.firstRow = highestStart
		case a.Max == 0:
			r.firstRow = lowestStart
		}
		r.firstTick = math.Ceil(r.firstRow / pitch)
		lastTick := math.Floor((r.firstRow + lastRow) / pitch)
		if a.Whole { // there is no size or count beyond its ends
			r.firstTick = max(r.firstTick, math.Ceil(low-tolerance))
			lastTick = min(lastTick, math.Floor(high+tolerance))
		}
		r.tickCount = int(lastTick-r.firstTick) + 1
		if r.tickCount >= 2 && r.tickCount <= rows {
			filled := (high - low) * pitch / float64(rows)
			r.merit = filled * step.roundness * legibility(pitch, rows)
			if r.tickCount == 2 && rows > 4 { // two labels leave the ends of a tall axis to guesswork
				r.merit *= 0.75
			}
			return r
		}
	}
	return ruling{}
}

// legibility is 1 for the spacing of ticks that reads best on that many rows, and less for any other.
func legibility(pitch float64, rows int) float64 {
	const lossPerOctave = 0.25 // more wastes rows on a pretty spacing; less labels every row, or only the ends
	ideal := max(1.4, min(5, float64(rows)/3.5))
	octaves := math.Log2(pitch / ideal)
	return 1 / (1 + lossPerOctave*octaves*octaves)
}
