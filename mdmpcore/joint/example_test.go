package joint_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint"
)

func Example() {
	ctx := context.Background()
	grid := csi.Grid{
		Samples: 30, Subcarriers: 64, Rows: 4, Cols: 8,
		IntervalS: 0.5e-3, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.5,
	}
	truth := []csi.Path{
		{U: 0.2, V: -0.1, DelayS: 100e-9, DopplerHz: 300, Gain: 1},
		{U: -0.3, V: 0.05, DelayS: 450e-9, DopplerHz: -120, Gain: 0.5i},
	}
	const snrDB, seed = 20, 1
	history, err := channelgen.Sample(ctx, grid, truth, snrDB, seed)
	if err != nil {
		log.Fatal(err)
	}

	model, err := joint.Estimate(ctx, history, joint.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, path := range model.Paths {
		fmt.Printf("%.0f ns, %.0f Hz\n", path.DelayS*1e9, path.DopplerHz)
	}

	ahead := make([]complex128, grid.SampleSize())
	expectedError := model.Predict(ctx, ahead, 0.016)
	fmt.Println("16 ms ahead, the expected error is under -40 dB:", expectedError < 1e-4)
	// Output:
	// 100 ns, 300 Hz
	// 450 ns, -120 Hz
	// 16 ms ahead, the expected error is under -40 dB: true
}
