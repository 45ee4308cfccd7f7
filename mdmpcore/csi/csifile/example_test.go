package csifile_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi/csifile"
)

// Read the last 10 samples of a MAT file, whose struct holds the CSI and its carrier, and estimate the one path in it.
func Example() {
	ctx := context.Background()
	options := csifile.Options{Axes: "t,f,v,h", TimeRange: "-10:", RowSpacing: 0.5}
	recording, err := csifile.Read(ctx, "testdata/drive.mat", options)
	if err != nil {
		log.Fatal(err)
	}
	grid := recording.Tensor.Grid
	fmt.Println(recording.Notes[0])
	fmt.Printf("%d samples at %g GHz\n", grid.Samples, grid.CarrierHz/1e9)

	result, err := mdmpcore.Estimate(ctx, recording.Tensor, mdmpcore.Options{})
	if err != nil {
		log.Fatal(err)
	}
	path := result.Paths[0]
	eod, aod := path.AnglesDeg(grid)
	fmt.Printf("elevation %.1f°, azimuth %.1f°, delay %.0f ns, Doppler %.0f Hz\n",
		eod, aod, path.DelayS*1e9, path.DopplerHz)
	// Output:
	// MAT file, run.H: complex single (12, 8, 2, 4), as axes t,f,v,h
	// 10 samples at 28 GHz
	// elevation 10.0°, azimuth -30.0°, delay 400 ns, Doppler 200 Hz
}
