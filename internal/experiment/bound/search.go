package bound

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

// Smallest returns the panel with the fewest antennas, and at least two columns, that meets every inequality.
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
				if panel, fits := q.complete(Panel{Rows: rows, L: l, R: r}, s); fits && beats(rows, panel.Cols) {
					best, ok = panel, true
				}
			}
		}
	}
	return best, ok
}

// complete gives K and Q their least values, which leave the most shifts, and adds the columns that are then needed.
func (q Question) complete(p Panel, s Search) (Panel, bool) {
	over := func(size int) int { return (q.Paths + size - 1) / size }
	copies := 1
	if s.Mirrored {
		copies = 2
	}
	p.Cols = p.L
	fit := func(window *int, length int, kept bool) bool {
		*window = max(1, over(p.R*(p.L-1)))
		if p.Rows > 1 {
			*window = max(*window, over(p.L*(p.R-1)))
		}
		if length > 1 {
			*window = max(*window, 2, 1+over(p.L*p.R))
		}
		if kept && *window <= q.Q {
			*window = q.Q
		} else if kept || *window > length {
			return false
		}
		p.Cols = max(p.Cols, p.L-1+over(copies*(p.Rows-p.R+1)*(length-*window+1)))
		return true
	}
	p.K, p.Q = 1, 1 // an axis of length 1 has no pencil, unless both are
	fits := (q.Subcarriers == 1 && q.Samples > 1 || fit(&p.K, q.Subcarriers, false)) && (q.Samples == 1 || fit(&p.Q, q.Samples, s.KeepQ))
	return p, fits
}
