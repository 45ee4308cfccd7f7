package cli

import (
	"encoding/json"
	"math"
	"testing"
)

func TestBoundForThePapersChannel(t *testing.T) {
	succeed(t, "bound --preset paper", "180 paths, 8 rows, 30 samples", "at least 95.7 antennas", "8×6", "8×4")
	succeed(t, "bound --rows 1 -Q 1", "n/a", "none")
}

func TestBoundJSON(t *testing.T) {
	type panel struct{ Antennas, Rows, Cols, L, R, K, Q int }
	var got struct {
		Schema, Paths   int
		Printed         *float64 `json:"printed_antennas"`
		SameQ           *panel   `json:"exact_same_q"`
		Exact, Mirrored *panel
	}
	read := func(flags string) {
		t.Helper()
		if err := json.Unmarshal([]byte(succeed(t, "bound --json "+flags)), &got); err != nil {
			t.Fatal(err)
		}
	}
	read("--paths 180")
	if got.Schema != 1 || got.Paths != 180 || math.Abs(*got.Printed-8*(180.0/16+180.0/105-1)) > 1e-9 || got.Exact.Antennas != 48 || got.Mirrored.Cols != 4 {
		t.Errorf("got %+v", got)
	}
	if read("--rows 1 -Q 1"); got.Printed != nil || got.SameQ != nil || got.Mirrored.Rows != 1 {
		t.Errorf("want null for what is undefined, and got %+v", got)
	}
}
