package main

import (
	"image"
	"image/color"
	"image/gif"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"
)

func TestKeysAreRead(t *testing.T) {
	steps, err := parseKeys("left*2 260 enter * save:a.png hold:2s film:1s")
	want := []step{
		{typed: "\x1b[D\x1b[D"}, {typed: "260"}, {typed: "\r"}, {typed: "*"},
		{save: "a.png"}, {hold: 2 * time.Second}, {film: time.Second},
	}
	if err != nil || !slices.Equal(steps, want) {
		t.Errorf("got %+v, %v; want %+v", steps, err, want)
	}
	for _, bad := range []string{"left*x", "hold:2", "film:"} {
		if _, err := parseKeys(bad); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}

func TestBlocksCoverTheirShare(t *testing.T) {
	eighths := map[rune]int{'▁': 1, '▄': 4, '█': 8, '▉': 7, '▏': 1, '▀': 4, '▙': 6}
	for glyph, want := range eighths {
		mask := image.NewAlpha(image.Rect(0, 0, 8, 16))
		drawShape(mask, glyph)
		covered := 0
		for _, alpha := range mask.Pix {
			covered += int(alpha) / 255
		}
		if 8*covered != want*len(mask.Pix) {
			t.Errorf("%c covers %d of %d pixels, want %d eighths", glyph, covered, len(mask.Pix), want)
		}
	}
}

func TestKeysReachTheCommandAndColoursTheAnimation(t *testing.T) {
	if _, err := exec.LookPath("fc-match"); err != nil || runtime.GOOS == "windows" {
		t.Skip("needs fontconfig and a shell")
	}
	path := filepath.Join(t.TempDir(), "screen.gif")
	script := `printf '?'; read colour; printf "\033[38;5;${colour}m█"`
	o, err := parseOptions([]string{"-size", "10x3", "-keys", "196 enter", "-o", path, "sh", "-c", script})
	if err != nil {
		t.Fatal(err)
	}
	if err := run(o); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	animation, err := gif.DecodeAll(file)
	if err != nil || len(animation.Image) != 3 {
		t.Fatalf("want a frame at the start and one for each key; got %v", err)
	}
	const x, y = 15, 40 // in the first cell of the second row
	if got := animation.Image[2].At(x, y); got != (color.RGBA{R: 255, A: 255}) {
		t.Errorf("colour 196 is drawn as %v, want pure red", got)
	}
}
