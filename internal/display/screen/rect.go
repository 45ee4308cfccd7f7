package screen

// Rect is an area of cells.
type Rect struct{ X, Y, W, H int }

// Inset returns the area less a margin.
func (r Rect) Inset(x, y int) Rect {
	return Rect{r.X + x, r.Y + y, max(0, r.W-2*x), max(0, r.H-2*y)}
}

// Contains reports whether the cell is inside.
func (r Rect) Contains(x, y int) bool { return x >= r.X && x < r.X+r.W && y >= r.Y && y < r.Y+r.H }

// Row returns one row of the area, which is empty if the area has no such row.
func (r Rect) Row(i int) Rect {
	if i < 0 || i >= r.H {
		return Rect{}
	}
	return Rect{r.X, r.Y + i, r.W, 1}
}

// CutLeft splits the area after that many columns.
func (r Rect) CutLeft(w int) (left, rest Rect) {
	w = max(0, min(w, r.W))
	return Rect{r.X, r.Y, w, r.H}, Rect{r.X + w, r.Y, r.W - w, r.H}
}

// CutTop splits the area after that many rows.
func (r Rect) CutTop(h int) (top, rest Rect) {
	h = max(0, min(h, r.H))
	return Rect{r.X, r.Y, r.W, h}, Rect{r.X, r.Y + h, r.W, r.H - h}
}

// Centred returns an area of at most that size in the middle.
func (r Rect) Centred(w, h int) Rect {
	w = min(w, r.W)
	h = min(h, r.H)
	return Rect{r.X + (r.W-w)/2, r.Y + (r.H-h)/2, w, h}
}

// Columns splits the area into that many of nearly equal width.
func (r Rect) Columns(count int) []Rect {
	parts := make([]Rect, count)
	for i := range parts {
		parts[i], r = r.CutLeft(r.W / (count - i))
	}
	return parts
}

// Rows splits the area into that many of nearly equal height.
func (r Rect) Rows(count int) []Rect {
	parts := make([]Rect, count)
	for i := range parts {
		parts[i], r = r.CutTop(r.H / (count - i))
	}
	return parts
}
