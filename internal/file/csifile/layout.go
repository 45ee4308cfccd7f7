package csifile

import (
	"fmt"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/panel"
)

// layout is the habits of another tool.
type layout struct {
	name string
	// response holds the axes of a frequency response, and impulse those of path coefficients.
	response, impulse linkAxes

	elementOrder, firstRow, origin string
	// elementSpacing is the tool's default between rows and between columns, in wavelengths.
	elementSpacing float64
}

// linkAxes are an array's axes with the panel at the transmitting end, and at the receiving end.
type linkAxes struct{ downlink, uplink string }

var noLayout = layout{firstRow: "bottom", origin: "centre"}

const sionna = "sionna"

var layouts = []layout{
	{
		name:     "matlab",
		response: linkAxes{"f,t,r,a", "f,t,a,r"}, impulse: linkAxes{"t,p,a,r", "t,p,r,a"},
		elementOrder: "vhp", firstRow: "top", origin: "dc", elementSpacing: 0.5,
	},
	{
		name:     "quadriga",
		response: linkAxes{"r,a,f,t", "a,r,f,t"}, impulse: linkAxes{"r,a,p,t", "a,r,p,t"},
		elementOrder: "pvh", firstRow: "bottom", origin: "first", elementSpacing: 0.5,
	},
	{
		name:     sionna,
		response: linkAxes{"r,r,r,r,a,t,f", "r,r,a,r,r,t,f"}, impulse: linkAxes{"r,r,r,r,a,p,t", "r,r,a,r,r,p,t"},
		elementOrder: "vhp", firstRow: "top", origin: "dc", elementSpacing: 0.5,
	},
}

func findLayout(name string) (layout, error) {
	if name == "" {
		return noLayout, nil
	}
	var names []string
	for _, l := range layouts {
		if strings.EqualFold(l.name, name) {
			return l, nil
		}
		names = append(names, l.name)
	}
	return layout{}, fmt.Errorf("--layout is %.40q, but must be one of %s", name, strings.Join(names, ", "))
}

// axesFor lays the tool's axes on an array. The panel is at the transmitting end, unless the other end suits it better.
func (l layout) axesFor(v variable, o Options) (axes axisList, isUplink bool, err error) {
	ends := l.response
	if o.Delays != "" {
		ends = l.impulse
	}
	format, err := withPartsAxis(v, ends.downlink)
	if err != nil {
		return nil, false, err
	}
	downlink, err := fitAxes(fmt.Sprintf(format, ends.downlink), v)
	if err != nil {
		return nil, false, err
	}
	uplink, err := fitAxes(fmt.Sprintf(format, ends.uplink), v)
	if err == nil && suitsPanelBetter(uplink.length(antennaAxis), downlink.length(antennaAxis), o) {
		return uplink, true, nil
	}
	return downlink, false, nil
}

// withPartsAxis returns a format that adds the re/im axis of a real array, which comes first or last, to its others.
func withPartsAxis(v variable, others string) (string, error) {
	if v.isComplex() {
		return "%s", nil
	}
	shape := v.shape()
	leads := shape[0] == 2
	trails := shape[len(shape)-1] == 2
	switch {
	case leads && trails:
		return "", fmt.Errorf("%s could have its re/im axis first or last; add --axes c,%s or --axes %[2]s,c",
			v, others)
	case leads:
		return "c,%s", nil
	case trails:
		return "%s,c", nil
	}
	return "", v.realOnly()
}

// suitsPanelBetter reports whether the first of two numbers of antennas is the more likely to be the panel's.
func suitsPanelBetter(antennas, others int, o Options) bool {
	fits := func(count int) bool {
		_, err := panel.Split(count, o.forPanel())
		return err == nil && count > 1
	}
	if fits(antennas) || fits(others) {
		return !fits(others)
	}
	return antennas > others && o.Rows*o.Cols != 1
}
