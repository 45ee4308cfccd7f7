package chart

import (
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// randomAxis spans from a hundredth to a hundred times its distance from 0, at any magnitude.
func randomAxis(rng *rand.Rand) Axis {
	if rng.IntN(3) == 0 {
		low := math.Pow(10, 24*rng.Float64()-15)
		return LogAround("", []float64{low, low * math.Pow(10, 12*rng.Float64()*rng.Float64())})
	}
	magnitude := math.Pow(10, float64(rng.IntN(13)-6))
	low := magnitude * rng.NormFloat64()
	return Axis{Min: low, Max: low + magnitude*math.Pow(10, 4*rng.Float64()-2)}
}

func significantDigits(value float64) int {
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(value), 'e', 8, 64), "e")
	return len(strings.TrimRight(strings.Replace(mantissa, ".", "", 1), "0"))
}

// wantRoundAndEven allows a log axis the slight unevenness of 1, 2, 5 and of 1, 3.
func wantRoundAndEven(t *testing.T, a Axis, ticks []float64) {
	t.Helper()
	if len(ticks) < 2 {
		t.Fatalf("%+v has the ticks %v", a, ticks)
	}
	step := ticks[1] - ticks[0]
	for i, tick := range ticks[1:] {
		isRound := significantDigits(step) <= 2 && math.Abs(math.Remainder(tick, step)) < 1e-6*step
		isEven := math.Abs(tick-ticks[i]-step) < 1e-6*step
		if a.Log {
			isRound = significantDigits(tick) == 1
			isEven = math.Abs(math.Log10(tick/ticks[i])-math.Log10(ticks[1]/ticks[0])) < 0.1
		}
		if !isRound || !isEven {
			t.Fatalf("%+v has the ticks %v", a, ticks)
		}
	}
}

func TestTicksAreRoundAndEven(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		a := randomAxis(rng)
		wantRoundAndEven(t, a, acrossScale(a, 30+rng.IntN(150)).ticks)
		wantRoundAndEven(t, a, upScale(a, 4+rng.IntN(40)).ticks)
	}
}

func TestRowsHoldTheAxisWithEachTickInTheMiddleOfOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 3000 {
		a := randomAxis(rng)
		s := upScale(a, 4+rng.IntN(40))
		if s.position(a.Min) < -0.5 || s.position(a.Max) > float64(s.cells)-0.5 || a.length() < 0.4*s.length() {
			t.Fatalf("%d rows show %+v as %+v", s.cells, a, s.Axis)
		}
		offCentre := 1e-3
		if a.Log { // 2, 3 and 5 are not quite a third or a half of a decade
			offCentre = 0.035 * float64(s.cells-1) / s.length()
		}
		for _, tick := range s.ticks {
			if at := s.position(tick); math.Abs(at-math.Round(at)) > offCentre {
				t.Fatalf("on %+v the tick %g is at row %g", s, tick, at)
			}
		}
	}
}

var (
	yLabelPattern = regexp.MustCompile(`^│ *(\S+)┤`)
	xLabelPattern = regexp.MustCompile(`-?[\d.]+(e-?\d+)?`)
)

// This reads the picture as a user does, and knows nothing of how it was laid out.
func TestAMarkAtATicksValueIsInLineWithItsLabel(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	number := func(label string) float64 {
		value, err := strconv.ParseFloat(label, 64)
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
	for range 300 {
		c := Chart{X: randomAxis(rng), Y: randomAxis(rng)}
		width, height := 50+rng.IntN(60), 8+rng.IntN(20)
		markAt := func(x, y float64) []string {
			c.Series = []Series{{Kind: Marks, X: []float64{x}, Y: []float64{y}}}
			return strings.Split(drawn(c, width, height), "\n")
		}
		lines := markAt(c.X.Min, c.Y.Min)
		for row, line := range lines {
			label := yLabelPattern.FindStringSubmatch(line)
			if label == nil {
				continue
			}
			if marked := markAt(c.X.Max, number(label[1])); !strings.Contains(marked[row], "●") {
				t.Fatalf("the mark is not beside %s:\n%s", label[1], strings.Join(marked, "\n"))
			}
		}
		foot := lines[height-2]
		for _, span := range xLabelPattern.FindAllStringIndex(foot, -1) {
			label := foot[span[0]:span[1]]
			first := len([]rune(foot[:span[0]]))
			marked := markAt(number(label), c.Y.Max)
			above := func(line string) bool {
				cells := []rune(line)
				return len(cells) > first+len(label) && strings.Contains(string(cells[first:first+len(label)]), "●")
			}
			if !slices.ContainsFunc(marked, above) {
				t.Fatalf("the mark is not above %s:\n%s", label, strings.Join(marked, "\n"))
			}
		}
	}
}

func TestSteadyHoldsAnAxisWhileItSuits(t *testing.T) {
	held := Axis{Min: 1, Max: 1000, Log: true}
	for wanted, holds := range map[Axis]bool{
		{Min: 2, Max: 100, Log: true}:              true,
		{Min: 2, Max: 2000, Log: true}:             false,
		{Min: 2, Max: 4, Log: true}:                false,
		{Min: 2, Max: 900}:                         false,
		{Min: 2, Max: 100, Log: true, Label: "ps"}: false,
	} {
		if got := held.Steady(wanted); (got == held) != holds || !holds && got != wanted {
			t.Errorf("%+v gave %+v", wanted, got)
		}
	}
}
