package channelgen

import (
	_ "embed"
	"fmt"
	"sync"

	"github.com/pelletier/go-toml/v2"
)

//go:embed cdl.toml
var cdlSource []byte

type cdlTable struct {
	Within   angles
	LOS      [][6]float64
	Clusters [][6]float64
}

var cdlTables = sync.OnceValues(func() (tables map[string]cdlTable, err error) {
	err = toml.Unmarshal(cdlSource, &tables)
	return tables, err
})

// CDL returns the rays of 3GPP TR 38.901's CDL model "A" to "E" at an RMS delay
// spread. The seed sets their phases and the coupling of their angles.
func CDL(model string, delaySpreadS float64, seed uint64) ([]Ray, error) {
	tables, err := cdlTables()
	if err != nil {
		return nil, err
	}
	table, ok := tables[model]
	if !ok {
		return nil, fmt.Errorf("CDL model %q is unknown: the models are A to E", model)
	}
	direct := cdlClusters(table.LOS, delaySpreadS)
	scattered := cdlClusters(table.Clusters, delaySpreadS)
	return expand(stream(seed, rayStream), direct, scattered, table.Within), nil
}

// cdlClusters reads rows of normalised delay, power, AOD, AOA, and the two zenith angles.
func cdlClusters(rows [][6]float64, delaySpreadS float64) []cluster {
	clusters := make([]cluster, len(rows))
	for i, row := range rows {
		clusters[i] = cluster{
			delayS:  row[0] * delaySpreadS,
			powerDB: row[1],
			centre:  angles{aod: row[2], aoa: row[3], eod: 90 - row[4], eoa: 90 - row[5]},
		}
	}
	return clusters
}
