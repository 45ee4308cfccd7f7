package linalg

import (
	"math"
	"slices"
)

// Unassigned marks a row that has no column.
const Unassigned = -1

// Assign pairs rows with columns one to one at the least total cost, by the
// Hungarian method, and returns each row's column. Costs must be finite.
func Assign(rows, cols int, cost func(row, col int) float64) []int {
	if rows > cols {
		return rowOfEachColumn(cols, rows, func(col, row int) float64 { return cost(row, col) })
	}
	columnOf := make([]int, rows)
	for col, row := range rowOfEachColumn(rows, cols, cost) {
		if row != Unassigned {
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
	owner := slices.Repeat([]int{Unassigned}, cols+1)
	rowPrice := make([]float64, rows)
	colPrice := make([]float64, cols+1)

	// For each column: the least reduced cost from the search's tree, and the column that it is reached from.
	slack := make([]float64, cols)
	previous := make([]int, cols)
	reached := make([]bool, cols+1)
	for row := range rows {
		for j := range slack {
			slack[j] = math.Inf(1)
			previous[j] = start
		}
		clear(reached)
		at := start
		owner[at] = row
		for owner[at] != Unassigned {
			reached[at] = true
			from := owner[at]
			next := Unassigned
			for j, c := range table[from*cols:][:cols] {
				if reached[j] {
					continue
				}
				if reduced := c - rowPrice[from] - colPrice[j]; reduced < slack[j] {
					slack[j] = reduced
					previous[j] = at
				}
				if next == Unassigned || slack[j] < slack[next] {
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
		for at != start {
			owner[at] = owner[previous[at]]
			at = previous[at]
		}
	}
	return owner[:cols]
}
