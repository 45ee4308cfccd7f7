// Package export writes charts as PNG or SVG, and their data as CSV.
package export

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/file/atomicfile"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

// CheckName refuses a file name whose ending names no format.
func CheckName(path string) error {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png", ".svg", ".csv":
		return nil
	}
	return fmt.Errorf("the file %q must end in .png, .svg or .csv", path)
}

// Write saves the charts, whole or not at all, in the format that the name ends in.
func Write(ctx context.Context, path string, overwrite bool, title string, charts []chart.Chart) error {
	if err := CheckName(path); err != nil {
		return err
	}
	return atomicfile.Write(ctx, path, overwrite, func(w io.Writer) error {
		if format := strings.ToLower(filepath.Ext(path))[1:]; format != "csv" {
			return writeImage(w, format, title, charts)
		}
		return writeCSV(w, charts)
	})
}

// Number writes a value for a CSV cell, which is empty for NaN.
func Number(value float64) string {
	if math.IsNaN(value) {
		return ""
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

func writeCSV(w io.Writer, charts []chart.Chart) error {
	records := [][]string{{"chart", "series", "x", "y", "low", "high", "value", "x_label", "y_label"}}
	for _, c := range charts {
		add := func(series string, x, y, low, high, value float64) {
			records = append(records, []string{c.Name, text.Cell(series), Number(x), Number(y), Number(low), Number(high), Number(value), c.X.Label, c.Y.Label})
		}
		none := math.NaN()
		for _, s := range c.Series {
			for i, y := range s.Y {
				if s.Low != nil {
					add(s.Name, s.X[i], y, s.Low[i], s.High[i], none)
				} else {
					add(s.Name, s.X[i], y, none, none, none)
				}
			}
		}
		if f := c.Backdrop; f != nil {
			for row, values := range f.Values {
				for col, value := range values {
					add(f.Label, f.X[col], f.Y[row], none, none, value)
				}
			}
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}
