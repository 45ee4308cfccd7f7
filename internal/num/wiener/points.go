package wiener

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// Distance returns how many steps two points are apart.
func Distance(a, b Point) float64 { return math.Hypot(a[0]-b[0], a[1]-b[1]) }

// Nearest returns the rising indices of the points that are closest to a centre, count of them at most.
// The points must be in rising order of their first coordinate.
func Nearest(points []Point, centre Point, count int) []int {
	firstFrom := func(x float64) int {
		return sort.Search(len(points), func(i int) bool { return points[i][0] >= x })
	}
	// Any count of the points show how far away the nearest can be, which spares sorting a long axis.
	count = min(count, len(points))
	start := max(0, min(firstFrom(centre[0])-count/2, len(points)-count))
	reach := 0.0
	for _, point := range points[start:][:count] {
		reach = max(reach, Distance(point, centre)+1)
	}
	var indices []int
	for i := firstFrom(centre[0] - reach); i < len(points) && points[i][0] <= centre[0]+reach; i++ {
		indices = append(indices, i)
	}
	slices.SortStableFunc(indices, func(i, j int) int {
		return cmp.Compare(Distance(points[i], centre), Distance(points[j], centre))
	})
	indices = indices[:count]
	slices.Sort(indices)
	return indices
}

// frequencyGrid returns the frequencies that Learn chooses among.
func frequencyGrid(points []Point) (grid []Point) {
	// Frequencies in one resolution cell. A wave between two of them is made up of its neighbours, and with
	// fewer it is then interpolated less exactly. A panel has the square of this many, so it gets fewer.
	const onLine, onPanel = 8, 4
	first := frequencies(points, 0, onLine)
	second := frequencies(points, 1, onLine)
	if len(first) > 1 && len(second) > 1 {
		first = frequencies(points, 0, onPanel)
		second = frequencies(points, 1, onPanel)
	}
	for _, a := range first {
		for _, b := range second {
			grid = append(grid, Point{a, b})
		}
	}
	return grid
}

// frequencies spreads perCell to a resolution cell over the band in which the points can tell them apart.
func frequencies(points []Point, coordinate, perCell int) []float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, point := range points {
		low = min(low, point[coordinate])
		high = max(high, point[coordinate])
	}
	if low == high {
		return []float64{0}
	}
	// Points that are very far apart would call for any number of cells, though they cannot fill them.
	const mostCellsPerPoint = 4
	stride := commonStride(points, coordinate)
	cells := min(math.Ceil((high-low)/stride)+1, float64(mostCellsPerPoint*len(points)))
	list := make([]float64, perCell*int(cells))
	for k := range list {
		list[k] = (float64(k)/float64(len(list)) - 0.5) / stride
	}
	return list
}

// commonStride returns the largest whole number of steps that divides every distance between the points.
// On a comb of every second point, two frequencies half a cycle apart look the same, and only the slower is taken.
func commonStride(points []Point, coordinate int) float64 {
	stride := 0
	for _, point := range points {
		steps := int(math.Round(math.Abs(point[coordinate] - points[0][coordinate])))
		for steps != 0 {
			stride, steps = steps, stride%steps
		}
	}
	return float64(max(stride, 1))
}
