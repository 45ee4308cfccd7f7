package main

import (
	"bytes"
	"cmp"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"image/png"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// saveScreen writes a screen in the format that the name ends in.
func saveScreen(name string, s screen, p *painter) error {
	switch {
	case name == "-":
		_, err := fmt.Print(s.text())
		return err
	case filepath.Ext(name) == ".txt":
		return os.WriteFile(name, []byte(s.text()), 0o644)
	case filepath.Ext(name) != ".png":
		return fmt.Errorf("%s must end in .png or .txt", name)
	}
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, p.paint(s)); err != nil {
		return err
	}
	return os.WriteFile(name, encoded.Bytes(), 0o644)
}

// saveAnimation writes a GIF that loops. Each frame holds only the pixels that changed, which keeps the file small.
func saveAnimation(name string, frames []frame, p *painter) error {
	pictures := make([]*image.RGBA, len(frames))
	for i, f := range frames {
		pictures[i] = p.paint(f.screen)
	}
	palette := commonestColours(pictures)
	var animation gif.GIF
	var before *image.Paletted
	for i, picture := range pictures {
		indexed := toPaletted(picture, palette)
		animation.Image = append(animation.Image, changes(before, indexed))
		animation.Delay = append(animation.Delay, int(frames[i].duration/(10*time.Millisecond)))
		before = indexed
	}
	var encoded bytes.Buffer
	if err := gif.EncodeAll(&encoded, &animation); err != nil {
		return err
	}
	return os.WriteFile(name, encoded.Bytes(), 0o644)
}

// transparent is the place in the palette of a pixel that did not change.
const transparent = 0

func commonestColours(pictures []*image.RGBA) color.Palette {
	counts := map[color.RGBA]int{}
	for _, picture := range pictures {
		for pixel := range slices.Chunk(picture.Pix, 4) {
			counts[color.RGBA{pixel[0], pixel[1], pixel[2], pixel[3]}]++
		}
	}
	commonestFirst := slices.SortedFunc(maps.Keys(counts), func(a, b color.RGBA) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(a.R, b.R), cmp.Compare(a.G, b.G), cmp.Compare(a.B, b.B))
	})
	const paletteSize = 256
	palette := color.Palette{transparent: color.Transparent}
	for _, c := range commonestFirst[:min(len(counts), paletteSize-1)] {
		palette = append(palette, c)
	}
	return palette
}

// toPaletted searches the palette once for each colour, where draw.Draw would for each pixel.
func toPaletted(picture *image.RGBA, palette color.Palette) *image.Paletted {
	indexed := image.NewPaletted(picture.Rect, palette)
	nearest := map[color.RGBA]uint8{}
	for i := range indexed.Pix {
		c := picture.RGBAAt(i%indexed.Stride, i/indexed.Stride)
		index, ok := nearest[c]
		if !ok {
			index = uint8(palette.Index(c))
			nearest[c] = index
		}
		indexed.Pix[i] = index
	}
	return indexed
}

// changes returns the picture with the pixels that it shares with the one before made transparent.
func changes(before, after *image.Paletted) *image.Paletted {
	if before == nil {
		return after
	}
	changed := image.NewPaletted(after.Rect, after.Palette)
	for i, index := range after.Pix {
		if index != before.Pix[i] {
			changed.Pix[i] = index
		}
	}
	return changed
}
