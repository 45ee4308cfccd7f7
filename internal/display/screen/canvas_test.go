package screen

import (
	"slices"
	"testing"
)

func TestTextStaysInItsRow(t *testing.T) {
	for text, want := range map[string]string{
		"abcde": "abcde", "abcdef": "abcd…", "abcde f": "abcd…", "abcde ": "abcde", "界界a": "界界a", "界界界": "界界…", "a界界b": "a界 …", "\x1b[m\n\u202e": "?[m??",
	} {
		c := New(9, 1)
		c.Text(Rect{W: 5, H: 1}, text, Plain)
		if got := c.Render(&Theme{}); got != want {
			t.Errorf("%q is drawn as %q, want %q", text, got, want)
		}
	}
}

func TestHalfAWideGlyphIsNeverLeft(t *testing.T) {
	for x, want := range []string{"x b", " xb"} {
		c := New(3, 1)
		c.Text(c.Rect, "界b", Plain)
		c.Set(x, 0, 'x', Plain)
		if got := c.Render(&Theme{}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestASCIIKeepsTheColumns(t *testing.T) {
	c := New(6, 3)
	c.Text(c.Box(c.Rect, "", Frame), "界○×", Plain)
	if got, want := c.Render(&Theme{ascii: true}), "+----+\n|??ox|\n+----+"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestWrap(t *testing.T) {
	for text, want := range map[string][]string{
		" ": nil, "ab cd\nef": {"ab cd", "ef"}, "a bcdefgh": {"a", "bcdef", "gh"}, "界界界 a": {"界界", "界 a"},
	} {
		if got := Wrap(text, 5); !slices.Equal(got, want) {
			t.Errorf("%q wraps as %q, want %q", text, got, want)
		}
	}
}

func TestDotsCutNoHoleInAHeatMap(t *testing.T) {
	c := New(1, 1)
	c.SetHeat(0, 0, HeatCount-1, HeatCount-1)
	c.Dot(0, 0, Good)
	c.Dot(1, 0, Good)
	if got, want := c.cells[0], (cell{'⠉', onBright, heatStyle(HeatCount - 1)}); got != want {
		t.Errorf("the cell is %+v, want %+v", got, want)
	}
}
