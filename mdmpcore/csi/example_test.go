package csi_test

import (
	"fmt"
	"log"

	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Describe where a channel was sampled, and fill a tensor with it.
func Example() {
	grid := csi.Grid{
		Samples: 30, Subcarriers: 64, Rows: 4, Cols: 8,
		IntervalS: 0.5e-3, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.5,
	}
	if err := grid.Validate(); err != nil {
		log.Fatal(err)
	}
	h := csi.Tensor{Grid: grid, Data: make([]complex128, grid.Samples*grid.SampleSize())}

	const sample, subcarrier, row, col = 2, 10, 1, 3
	h.Sample(sample)[subcarrier*grid.Antennas()+row*grid.Cols+col] = 1i

	fmt.Printf("%d entries over %.1f ms\n", len(h.Data), grid.LastTimeS()*1e3)
	fmt.Printf("subcarrier %d is %.2f MHz from the carrier\n", subcarrier, grid.OffsetHz(subcarrier)/1e6)
	// Output:
	// 61440 entries over 14.5 ms
	// subcarrier 10 is -7.74 MHz from the carrier
}

// On a panel spaced by half a wavelength, a quarter of a cycle per column is 30° from boresight.
func ExamplePath_AnglesDeg() {
	grid := csi.Grid{RowSpacing: 0.5, ColSpacing: 0.5}
	eod, aod := csi.Path{U: 0.25}.AnglesDeg(grid)
	fmt.Printf("elevation %.0f°, azimuth %.0f°\n", eod, aod)
	// Output: elevation 0°, azimuth 30°
}
