package arrayfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/file/hdf5"
)

// attributes are those of one HDF5 object.
type attributes []hdf5.Attribute

// get returns the zero value for one that is absent.
func (list attributes) get(name string) hdf5.Attribute {
	if i := slices.IndexFunc(list, func(a hdf5.Attribute) bool { return a.Name == name }); i >= 0 {
		return list[i]
	}
	return hdf5.Attribute{}
}

func (list attributes) has(name string) bool { return list.get(name).Name != "" }

// packingNames are the attributes by which netCDF's CF conventions say what a stored number means.
// Each has the count of numbers that it must hold, or 0 for any.
var packingNames = map[string]int{
	"scale_factor": 1, "add_offset": 1, "_FillValue": 1, "missing_value": 0,
	"valid_min": 1, "valid_max": 1, "valid_range": 2,
}

// packing turns a stored number into scale·stored + offset, or NaN if it is among missing or outside least to most.
type packing struct {
	scale, offset, least, most float64
	missing                    []float64
}

// readPacking returns nil if the stored numbers stand for themselves. defaultFill, if there is one, is the element
// that stands for a missing value unless an attribute names another.
func readPacking(list attributes, stored *encoding, defaultFill []byte) (*packing, error) {
	own := &stored.parts[0].number
	if list.get("_Unsigned").Text() == "true" && own.kind == 'i' {
		own.kind = 'u'
	}
	stated := map[string][]float64{}
	if defaultFill != nil && own.bytes > 1 { // a byte has no value to spare
		stated["_FillValue"] = []float64{own.decode(defaultFill)}
	}
	for _, a := range list {
		count, isPacking := packingNames[a.Name]
		if !isPacking {
			continue
		}
		e, isNumeric := hdf5Encoding(a.Type)
		if !isNumeric || count != 0 && sizeOf(a.Shape) != count {
			return nil, fmt.Errorf("its attribute %s changes its values, but is not a plain number", a.Name)
		}
		if n := &e.parts[0].number; n.kind == 'i' && own.kind == 'u' && n.bytes == own.bytes && list.has("_Unsigned") {
			n.kind = 'u'
		}
		stated[a.Name] = nil
		for element := range slices.Chunk(a.Data, e.bytes) {
			stated[a.Name] = append(stated[a.Name], e.parts[0].decode(element[e.parts[0].offset:]))
		}
	}
	if len(stated) == 0 {
		return nil, nil
	}
	firstOr := func(name string, usual float64) float64 { return append(stated[name], usual)[0] }
	p := &packing{
		scale: firstOr("scale_factor", 1), offset: firstOr("add_offset", 0),
		least: firstOr("valid_min", math.Inf(-1)), most: firstOr("valid_max", math.Inf(1)),
		missing: slices.Concat(stated["_FillValue"], stated["missing_value"]),
	}
	if valid := stated["valid_range"]; valid != nil {
		p.least, p.most = valid[0], valid[1]
	}
	for i := 0; i < len(p.missing) && own.kind == 'f' && own.bytes == 4; i++ {
		p.missing[i] = float64(float32(p.missing[i])) // the attribute may be more precise than the values
	}
	return p, nil
}

// unpacked returns a sink that takes stored numbers.
func (p *packing) unpacked(sink Sink) Sink {
	if p == nil {
		return sink
	}
	return func(imaginary bool, first int, values []float64) {
		offset := p.offset
		if imaginary {
			offset = 0
		}
		for i, value := range values {
			values[i] = p.scale*value + offset
			if value < p.least || value > p.most || slices.Contains(p.missing, value) {
				values[i] = math.NaN()
			}
		}
		sink(imaginary, first, values)
	}
}
