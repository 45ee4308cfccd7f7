package linalg

import (
	"math"
	"math/rand/v2"
	"testing"
)

// bruteForce returns the least cost of the given number of pairs among the columns not in used.
func bruteForce(costs [][]float64, pairs int, used uint) float64 {
	if pairs == 0 {
		return 0
	}
	if len(costs) < pairs {
		return math.Inf(1)
	}
	best := bruteForce(costs[1:], pairs, used)
	for col, cost := range costs[0] {
		if used&(1<<col) == 0 {
			best = min(best, cost+bruteForce(costs[1:], pairs-1, used|1<<col))
		}
	}
	return best
}

func TestAssignAgainstBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func() float64{
		"signed": rng.NormFloat64,
		"ties":   func() float64 { return float64(rng.IntN(3)) },
	} {
		for trial := range 7 * 7 * 10 {
			rows, cols := trial%7, trial/7%7
			costs := make([][]float64, rows)
			for i := range rows * cols {
				costs[i/cols] = append(costs[i/cols], draw())
			}
			got := Assign(rows, cols, func(row, col int) float64 { return costs[row][col] })
			total, uses, pairs := 0.0, map[int]bool{}, 0
			for row, col := range got {
				if col != Unassigned {
					total, uses[col], pairs = total+costs[row][col], true, pairs+1
				}
			}
			want := bruteForce(costs, min(rows, cols), 0)
			if len(got) != rows || pairs != min(rows, cols) || len(uses) != pairs || math.Abs(total-want) > 1e-12 {
				t.Fatalf("%s: %v gave %v at a cost of %g, want %g", name, costs, got, total, want)
			}
		}
	}
}
