package smallestpanel

// Panel is a panel and pencil sizes that hold the paths.
type Panel struct {
	Rows int `json:"rows"`
	Cols int `json:"cols"`
	L    int `json:"L"`
	R    int `json:"R"`
	K    int `json:"K"`
	Q    int `json:"Q"`
}

// Antennas returns the panel's size.
func (p Panel) Antennas() int { return p.Rows * p.Cols }

// Search says what the search may change and count on.
type Search struct {
	// Mirrored counts the mirrored columns of (41), as the estimator does; (67) as printed does not.
	Mirrored bool
	// KeepQ holds Q at the question's value, as Proposition 1 does.
	KeepQ bool
	// AnyRows frees the number of rows, from 2 up.
	AnyRows bool
}

// Smallest returns the panel with the fewest antennas, and at least two columns, that meets every condition.
// ok is false if there is none.
func (q Question) Smallest(s Search) (best Panel, ok bool) {
	first, last := q.Rows, q.Rows
	if s.AnyRows {
		first, last = 2, max(2, q.Paths+1)
	}
	beats := func(rows, cols int) bool { return !ok || rows*cols < best.Antennas() }
	for rows := first; rows <= last && beats(rows, 2); rows++ {
		for r := min(2, rows); r <= rows; r++ {
			for l := 2; l <= max(2, q.Paths+1) && beats(rows, l); l++ {
				panel, fits := q.complete(Panel{Rows: rows, L: l, R: r}, s)
				if fits && beats(rows, panel.Cols) {
					best = panel
					ok = true
				}
			}
		}
	}
	return best, ok
}

// complete gives K and Q their least values, which leave the most shifts, and adds the columns that are then needed.
func (q Question) complete(p Panel, s Search) (Panel, bool) {
	p.Cols = p.L
	p.K, p.Q = 1, 1 // an axis of length 1 has no pencil, unless both are
	if q.Subcarriers > 1 || q.Samples == 1 {
		p.K = q.leastWindow(p, q.Subcarriers)
		if p.K > q.Subcarriers {
			return p, false
		}
		p.Cols = max(p.Cols, q.leastColumns(p, q.Subcarriers-p.K+1, s))
	}
	if q.Samples > 1 {
		p.Q = q.leastWindow(p, q.Samples)
		longest := q.Samples
		if s.KeepQ {
			p.Q = max(p.Q, q.Q)
			longest = q.Q
		}
		if p.Q > longest {
			return p, false
		}
		p.Cols = max(p.Cols, q.leastColumns(p, q.Samples-p.Q+1, s))
	}
	return p, true
}

// leastWindow returns the least K or Q, along an axis of that length, that leaves the pencil a row for each path
// when it is shifted along any axis.
func (q Question) leastWindow(p Panel, length int) int {
	window := max(1, q.pathsOver(p.R*(p.L-1)))
	if p.Rows > 1 {
		window = max(window, q.pathsOver(p.L*(p.R-1)))
	}
	if length > 1 {
		window = max(window, 2, 1+q.pathsOver(p.L*p.R))
	}
	return window
}

// leastColumns returns the fewest panel columns that give the pencil a column for each path,
// when its window along the subcarriers or samples has that many shifts.
func (q Question) leastColumns(p Panel, windowShifts int, s Search) int {
	perPanelColumn := (p.Rows - p.R + 1) * windowShifts
	if s.Mirrored {
		perPanelColumn *= 2
	}
	return p.L - 1 + q.pathsOver(perPanelColumn)
}

// pathsOver returns ⌈P/size⌉.
func (q Question) pathsOver(size int) int { return (q.Paths + size - 1) / size }
