// Package assign solves the linear assignment problem.
package assign

import (
	"math"
	"slices"
)

// None marks a row that has no column.
const None = -1

// Cheapest pairs rows with columns one to one at the least total cost, by the
// Hungarian method, and returns each row's column. Costs must be finite.
func Cheapest(rows, cols int, cost func(row, col int) float64) []int {
	if rows > cols {
		return rowOfEachColumn(cols, rows, func(col, row int) float64 { return cost(row, col) })
	}
	columnOf := make([]int, rows)
	for col, row := range rowOfEachColumn(rows, cols, cost) {
		if row != None {
			columnOf[row] = col
		}
	}
	return columnOf
}

// rowOfEachColumn adds rows ≤ cols one at a time, each along its shortest augmenting path.
func rowOfEachColumn(rows, cols int, cost func(row, col int) float64) []int {
	table := make([]float64, rows*cols)
	for i := range table {
		table[i] = cost(i/cols, i%cols)
	}
	start := cols // a spare column, from which each search sets out
	owner := slices.Repeat([]int{None}, cols+1)
	rowPrice, colPrice := make([]float64, rows), make([]float64, cols+1)
	slack, previous, reached := make([]float64, cols), make([]int, cols), make([]bool, cols+1)
	for row := range rows {
		for j := range slack {
			slack[j], previous[j] = math.Inf(1), start
		}
		clear(reached)
		at := start
		for owner[at] = row; owner[at] != None; {
			reached[at] = true
			from, next := owner[at], None
			for j, c := range table[from*cols:][:cols] {
				if reached[j] {
					continue
				}
				if reduced := c - rowPrice[from] - colPrice[j]; reduced < slack[j] {
					slack[j], previous[j] = reduced, at
				}
				if next == None || slack[j] < slack[next] {
					next = j
				}
			}
			step := slack[next]
			for j, inTree := range reached {
				if inTree {
					rowPrice[owner[j]] += step
					colPrice[j] -= step
				} else {
					slack[j] -= step
				}
			}
			at = next
		}
		for ; at != start; at = previous[at] {
			owner[at] = owner[previous[at]]
		}
	}
	return owner[:cols]
}
