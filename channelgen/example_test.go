package channelgen_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Draw 3GPP's CDL-D at a delay spread of 100 ns, view it from a user who drives towards the panel, and sample it.
func Example() {
	const seed, snrDB = 1, 20
	rays, err := channelgen.CDL("D", 100e-9, seed)
	if err != nil {
		log.Fatal(err)
	}
	grid := csi.Grid{
		Samples: 8, Subcarriers: 32, Rows: 4, Cols: 4,
		IntervalS: 0.5e-3, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.5,
	}
	paths := channelgen.Paths(rays, grid, channelgen.Motion{SpeedKmh: 120, HeadingDeg: 180})
	h, err := channelgen.Sample(context.Background(), grid, paths, snrDB, seed)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d paths, the direct one at %.0f Hz; %d CSI entries\n", len(paths), paths[0].DopplerHz, len(h.Data))
	// Output: 261 paths, the direct one at 385 Hz; 4096 CSI entries
}

// Read a ray tracer's table.
func ExampleParseRays() {
	rays, err := channelgen.ParseRays(`power_db,phase_deg,delay_s,aod_az_deg,aod_el_deg,aoa_az_deg,aoa_el_deg
-70,0,1.0e-7,15,-6,-165,6
-76.5,120,2.4e-7,-32,-3,110,4`)
	if err != nil {
		log.Fatal(err)
	}
	for _, ray := range rays {
		fmt.Printf("%.0f ns, leaving at %.0f°\n", ray.DelayS*1e9, ray.AODDeg)
	}
	// Output:
	// 100 ns, leaving at 15°
	// 240 ns, leaving at -32°
}
