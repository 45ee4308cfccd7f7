package screen

import (
	"fmt"
	"image/color"
	"math"
	"strconv"

	"github.com/charmbracelet/lipgloss"
)

// palettes holds each theme's 256-colour codes. 0 leaves the terminal's own colour.
// No series is green, which is the bound's colour in the same charts.
var palettes = map[string][Heat]int{
	"auto": {
		Dim: 244, Frame: 243, Accent: 33, Selected: 33, Truth: 37, Good: 34, Warn: 172, Bad: 167, Bound: 71,
		Angles: 134, Elevation: 99, Delay: 32, Doppler: 168, onDark: 231, onBright: 16,
		Series: 166, 134, 33, 168, 136, 131,
	},
	"dark": {
		Dim: 246, Frame: 240, Accent: 75, Selected: 75, Truth: 80, Good: 114, Warn: 221, Bad: 203, Bound: 114,
		Angles: 177, Elevation: 105, Delay: 39, Doppler: 211, onDark: 231, onBright: 16,
		Series: 215, 177, 75, 211, 186, 174,
	},
	"light": {
		Dim: 241, Frame: 248, Accent: 26, Selected: 26, Truth: 30, Good: 28, Warn: 130, Bad: 160, Bound: 28,
		Angles: 91, Elevation: 57, Delay: 25, Doppler: 162, onDark: 231, onBright: 16,
		Series: 166, 91, 26, 162, 94, 131,
	},
}

// basicInks is the palette of a terminal with 16 colours. The nearest of the 16 would give several roles the same one.
var basicInks = [Heat]string{
	Dim: "8", Frame: "8", Accent: "6", Selected: "6", Truth: "6", Good: "2", Warn: "3", Bad: "1", Bound: "2",
	Angles: "5", Elevation: "13", Delay: "12", Doppler: "9", onDark: "15", onBright: "0",
	Series: "3", "5", "12", "9", "11", "1",
}

// The heat ramp grows steadily brighter, so that it also reads in grey and to the colour-blind.
// In true colour it runs through these stops of viridis. With fewer colours it takes neighbouring ones.
var (
	heatStops = []uint32{0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C, 0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725}
	heat256   = []int{17, 18, 24, 25, 31, 37, 43, 79, 78, 114, 120, 156, 192, 228, 229}
	heat16    = []int{4, 12, 6, 2, 10, 11}
)

// HeatRGB returns the colour of a heat level, from 0 to HeatCount-1.
func HeatRGB(level int) color.NRGBA {
	along := float64(level*(len(heatStops)-1)) / (HeatCount - 1)
	stop := min(int(along), len(heatStops)-2)
	share := along - float64(stop)
	blend := func(shift int) uint8 {
		from := float64(uint8(heatStops[stop] >> shift))
		to := float64(uint8(heatStops[stop+1] >> shift))
		return uint8(math.Round(from + share*(to-from)))
	}
	return color.NRGBA{R: blend(16), G: blend(8), B: blend(0), A: 255}
}

func heatColour(level int) lipgloss.CompleteColor {
	rgb := HeatRGB(level)
	return lipgloss.CompleteColor{
		TrueColor: fmt.Sprintf("#%02x%02x%02x", rgb.R, rgb.G, rgb.B),
		ANSI256:   strconv.Itoa(heat256[level*len(heat256)/HeatCount]),
		ANSI:      strconv.Itoa(heat16[level*len(heat16)/HeatCount]),
	}
}
