package csifile

import (
	"encoding/binary"
	"math/cmplx"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestTheTensorHasTheFilesValues(t *testing.T) {
	path := filepath.Join(t.TempDir(), "dump.bin")
	data, _ := binary.Append(nil, binary.LittleEndian, []complex128{3e-200, 2e-200i, cmplx.NaN(), -1e-200})
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	o := Options{DType: "complex128", Shape: "-1,2", Axes: "t,f", IntervalS: 1e-3}
	r, err := Read(t.Context(), path, o)
	if err != nil {
		t.Fatal(err)
	}
	h := r.Tensor
	if !slices.Equal(h.Data, []complex128{3e-200, 2e-200i, 0, -1e-200}) || !slices.Equal(h.Missing.Entries, []int{2}) {
		t.Errorf("got %+v", h)
	}
	said := strings.Join(append(r.Notes, r.Warnings...), "\n")
	if !strings.Contains(said, "NaN stands in 1 of") || !strings.Contains(said, "carrier: assumed") ||
		strings.Contains(said, "interval: assumed") {
		t.Errorf("it says\n%s", said)
	}
	for _, bad := range []Options{{Rows: -1}, {CarrierHz: -1}, {Axes: "t,a", Rows: -1, Cols: -2}} {
		o.Rows, o.Cols = bad.Rows, bad.Cols
		o.CarrierHz = bad.CarrierHz
		if bad.Axes != "" {
			o.Axes = bad.Axes
		}
		if _, err := Read(t.Context(), path, o); err == nil {
			t.Errorf("%+v was taken", o)
		}
	}
}

func TestEachOptionReachesTheReader(t *testing.T) {
	for field := range reflect.TypeFor[Options]().Fields() {
		var o Options
		value := reflect.ValueOf(&o).Elem().FieldByIndex(field.Index)
		if value.Kind() == reflect.Bool {
			value.SetBool(true)
		} else {
			value.Set(reflect.ValueOf('7').Convert(field.Type))
		}
		inner := reflect.ValueOf(o.forReader())
		got := inner.FieldByName(field.Name)
		if !got.IsValid() {
			got = inner.FieldByName("Given").FieldByName(field.Name)
		}
		if !got.Equal(value) {
			t.Errorf("%s arrives as %v", field.Name, got)
		}
	}
}
