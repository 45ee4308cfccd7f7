// Package figure runs the paper's experiments, which figures.toml describes.
package figure

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/pelletier/go-toml/v2"

	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// Figure is one experiment.
type Figure struct {
	Name, About, Preset string
	Set                 settings
	Users               int
	SpeedsKmh           []float64 `toml:"speeds_kmh"`
	// The parameters in Vary all take each of Values. Without any, the figure is a sum rate over SNR.
	Vary   []string
	Values []float64
	Panels []variant `toml:"panel"`
	Series []variant
}

// variant is a panel or a series: what sets it apart from the others.
type variant struct {
	Name, Method string
	Set          settings
	// SNRRisesDB, if set, has what is added to the SNR at each of the figure's values.
	SNRRisesDB []float64 `toml:"snr_rises_db"`
}

// settings are written "name=value name=value".
type settings []model.Setting

func (s *settings) UnmarshalText(text []byte) error {
	for _, field := range strings.Fields(string(text)) {
		name, value, _ := strings.Cut(field, "=")
		*s = append(*s, model.Setting{Name: name, Value: value})
	}
	return nil
}

//go:embed figures.toml
var source string

// All returns the figures in the paper's order.
var All = sync.OnceValue(func() []Figure {
	var file struct{ Figure []Figure }
	if err := toml.NewDecoder(strings.NewReader(source)).DisallowUnknownFields().Decode(&file); err != nil {
		panic(err) // the file is built in, and tested
	}
	return file.Figure
})

// Names lists the figures' names.
func Names() (names []string) {
	for _, f := range All() {
		names = append(names, f.Name)
	}
	return names
}

// Named returns the figure of that name.
func Named(name string) (Figure, error) {
	for _, f := range All() {
		if strings.EqualFold(f.Name, name) {
			return f, nil
		}
	}
	return Figure{}, fmt.Errorf("there is no figure %.40q; the figures are %s", name, strings.Join(Names(), ", "))
}

// PanelNames lists those of the figure's charts. An only one has the name "".
func (f Figure) PanelNames() []string {
	names := make([]string, max(1, len(f.Panels)))
	for i, panel := range f.Panels {
		names[i] = panel.Name
	}
	return names
}

func (f Figure) variesPanel() bool { return slices.Contains(f.Vary, string(param.Cols)) }

func (f Figure) rates() bool { return len(f.Vary) == 0 }
