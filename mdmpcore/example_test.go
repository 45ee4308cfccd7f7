package mdmpcore_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Estimate two paths from nearly clean samples (100 dB SNR), and predict the channel 16 ms after the last.
func Example() {
	ctx := context.Background()
	grid := csi.Grid{
		Samples: 16, Subcarriers: 64, Rows: 4, Cols: 4,
		IntervalS: 0.5e-3, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.8, ColSpacing: 0.5,
	}
	truth := []csi.Path{
		{U: 0.2, V: -0.1, DelayS: 150e-9, DopplerHz: 310, Gain: 1},
		{U: -0.3, V: 0.25, DelayS: 800e-9, DopplerHz: -120, Gain: 0.5i},
	}
	samples, err := channelgen.Sample(ctx, grid, truth, 100, 1)
	if err != nil {
		log.Fatal(err)
	}

	result, err := mdmpcore.Estimate(ctx, samples, mdmpcore.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Paths {
		eod, aod := p.AnglesDeg(grid)
		fmt.Printf("elevation %.1f°, azimuth %.1f°, delay %.0f ns, Doppler %.0f Hz\n", eod, aod, p.DelayS*1e9, p.DopplerHz)
	}
	predicted, err := result.Predict(ctx, 16e-3)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d entries, the first %.2f\n", len(predicted), predicted[0])
	// Output:
	// elevation -7.2°, azimuth 23.8°, delay 150 ns, Doppler 310 Hz
	// elevation 18.2°, azimuth -39.2°, delay 800 ns, Doppler -120 Hz
	// 1024 entries, the first (0.50-0.09i)
}
