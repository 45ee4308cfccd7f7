// Package export writes charts as PNG, SVG or PDF, and their data as CSV.
package export

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/file/atomicfile"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

// Page is what one file holds. A CSV file has room for the charts alone.
type Page struct {
	Title  string
	Charts []chart.Chart
	// Command makes the page again. It goes into the file's metadata, with the program's version.
	Command string
}

// CheckName refuses a file name whose ending names no format.
func CheckName(path string) error {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png", ".svg", ".pdf", ".csv":
		return nil
	}
	return fmt.Errorf("the file %q must end in .png, .svg, .pdf or .csv", path)
}

// Write saves the charts, whole or not at all, in the format that the name ends in.
func Write(ctx context.Context, path string, overwrite bool, page Page) error {
	if err := CheckName(path); err != nil {
		return err
	}
	return atomicfile.Write(ctx, path, overwrite, func(w io.Writer) error {
		if format := strings.ToLower(filepath.Ext(path))[1:]; format != "csv" {
			return writeImage(w, format, page)
		}
		return writeCSV(w, page.Charts)
	})
}

func writeCSV(w io.Writer, charts []chart.Chart) error {
	records := [][]string{{"chart", "series", "x", "y", "low", "high", "value", "x_label", "y_label"}}
	for _, c := range charts {
		for _, p := range points(c) {
			records = append(records, []string{
				c.Name, text.Cell(p.series), text.NumberCell(p.x), text.NumberCell(p.y),
				text.NumberCell(p.low), text.NumberCell(p.high), text.NumberCell(p.value), c.X.Label, c.Y.Label,
			})
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

// point is a row of the CSV. What it lacks is NaN.
type point struct {
	series                 string
	x, y, low, high, value float64
}

func pointAt(series string, x, y float64) point {
	return point{series: series, x: x, y: y, low: math.NaN(), high: math.NaN(), value: math.NaN()}
}

func points(c chart.Chart) (list []point) {
	for _, s := range c.Series {
		if s.Guide || s.Kind == chart.Captions || s.Kind == chart.Tails { // tails are magnified, and so no data
			continue
		}
		for i, y := range s.Y {
			p := pointAt(s.Name, math.NaN(), y)
			if c.Axes == chart.Diagram && s.Labels != nil { // its places mean nothing without them
				p.series = s.Labels[i]
			}
			if s.Kind != chart.Level {
				p.x = s.X[i]
			}
			if s.Low != nil {
				p.low, p.high = s.Low[i], s.High[i]
			}
			list = append(list, p)
		}
	}
	fields := []*chart.Field{c.Backdrop, c.Map}
	if c.Tiles != nil {
		fields = append(fields, c.Tiles.Sampled(mostTiles))
	}
	for _, f := range fields {
		if f == nil {
			continue
		}
		for row, values := range f.Values {
			for col, value := range values {
				p := pointAt(f.Label, f.X[col], f.Y[row])
				p.value = value
				list = append(list, p)
			}
		}
	}
	return list
}
