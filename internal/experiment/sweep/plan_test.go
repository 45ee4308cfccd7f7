package sweep

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/model"
)

func small(t testing.TB) model.Scenario {
	t.Helper()
	s, err := model.Parse("rows = 4\ncols = 4\nsubcarriers = 32\nsamples = 12\npaths = 3\nsnr = 30\ncsi_delay = 4\nseed = 7")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func planOf(t *testing.T, trials int, vary ...string) Plan {
	t.Helper()
	p := Plan{Base: small(t), Trials: trials, Shard: 1, Shards: 1}
	for _, written := range vary {
		axis, err := ParseAxis(written)
		if err != nil {
			t.Fatal(err)
		}
		p.Axes = append(p.Axes, axis)
	}
	return p
}

// table runs a plan and reads its CSV back, without the times.
func table(t *testing.T, p Plan) (rows []map[string]string) {
	t.Helper()
	var out bytes.Buffer
	if err := errors.Join(p.Validate(), p.WriteHeader(&out), p.Stream(t.Context(), func(r Run) error { return p.WriteCSV(&out, r) })); err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(&out).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, name := range records[0] {
			row[name] = record[i]
		}
		if len(row) != len(record) {
			t.Fatalf("a column is named twice: %q", records[0])
		}
		delete(row, "elapsed_ms")
		rows = append(rows, row)
	}
	return rows
}

func wantColumns(t *testing.T, rows []map[string]string, want map[string]string) {
	t.Helper()
	for name, values := range want {
		var got []string
		for _, row := range rows {
			got = append(got, row[name])
		}
		if strings.Join(got, " ") != values {
			t.Errorf("%s: got %q, want %s", name, got, values)
		}
	}
}

func TestRowsComeInOrderWithTheScoreOfASingleRun(t *testing.T) {
	rows := table(t, planOf(t, 2, "K=16,8", "snr=20,inf"))
	wantColumns(t, rows, map[string]string{
		"K": "16 16 16 16 8 8 8 8", "snr": "20 20 inf inf 20 20 inf inf", "seed": "7 8 7 8 7 8 7 8", "trial": "1 2 1 2 1 2 1 2", "run": "1 2 3 4 5 6 7 8",
	})
	s, _ := small(t).With(model.Setting{Name: "K", Value: "8"}, model.Setting{Name: "snr", Value: "20"}, model.Setting{Name: "seed", Value: "8"})
	r, err := model.Run(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	if want := strings.TrimRight(fmt.Sprintf("%.3f", r.Outcomes[0].NMSEDB), "0"); rows[5]["nmse_db"] != want {
		t.Errorf("got %v, want %s dB", rows[5], want)
	}
}

func TestShardsMakeUpTheWhole(t *testing.T) {
	p := planOf(t, 2, "K=8,16,99,20")
	whole := table(t, p)
	for _, shards := range []int{3, 11} {
		merged := map[string]map[string]string{}
		count := 0
		for p.Shard, p.Shards = 1, shards; p.Shard <= shards; p.Shard++ {
			for _, row := range table(t, p) {
				merged[row["run"]] = row
				count++
			}
		}
		for _, row := range whole {
			if count != 8 || !maps.Equal(row, merged[row["run"]]) {
				t.Errorf("%d shards made %d rows: got %v, want %v", shards, count, merged[row["run"]], row)
			}
		}
	}
}

func TestAnInfeasibleCellIsARow(t *testing.T) {
	rows := table(t, planOf(t, 1, "R=5,1,3"))
	wantColumns(t, rows, map[string]string{"status": "infeasible undersized ok"})
	if !strings.Contains(rows[0]["reason"], "R = 5 does not fit") || rows[0]["nmse_db"] != "" || !strings.Contains(rows[1]["reason"], "raise R") || rows[2]["reason"] != "" {
		t.Errorf("got %v", rows)
	}
}

func TestARowSaysWhenNoPencilWouldDo(t *testing.T) {
	if row := table(t, planOf(t, 1, "paths=40", "samples=3"))[0]; row["status"] != "undersized" || !strings.Contains(row["reason"], "No pencil") {
		t.Errorf("got %v", row)
	}
}

func TestColumnNamesAreUnique(t *testing.T) {
	rows := table(t, planOf(t, 1, "Seed=3,5", "method=mdmp", "order=auto", "PATHS=2"))
	wantColumns(t, rows, map[string]string{"seed": "3 5", "method": "mdmp mdmp", "order": "auto auto", "paths": "2 2", "paths_found": "2 2"})
}

func TestCancellingKeepsWholeRuns(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	count := 0
	err := planOf(t, 100_000, "K=8").Stream(ctx, func(r Run) error {
		if count++; r.Number != count || r.Result == nil || r.Result.Outcomes[0].Found() == 0 {
			t.Errorf("run %d came as %+v", count, r)
		}
		if count == 3 {
			cancel()
		}
		return nil
	})
	if !errors.Is(err, context.Canceled) || count < 3 || count == 100_000 {
		t.Errorf("%d runs, and %v", count, err)
	}
}

func TestANameStaysText(t *testing.T) {
	for name, want := range map[string][2]string{
		"=cmd|' /C calc'!A0": {"'=cmd|' /C calc'!A0", "=cmd|' /C calc'!A0"},
		"a\x1b[2J,\"b\"\n":   {`a\x1b[2J,"b"\x0a`, `a\x1b[2J,"b"\x0a`},
	} {
		p := planOf(t, 1, "K=99")
		p.Base.Name = name
		wantColumns(t, table(t, p), map[string]string{"scenario": want[0]})
		var out bytes.Buffer
		var row map[string]any
		err := p.Stream(t.Context(), func(r Run) error { return p.WriteJSONLines(&out, r) })
		if err = errors.Join(err, json.Unmarshal(out.Bytes(), &row)); err != nil || row["scenario"] != want[1] || row["nmse_db"] != nil || row["K"] != 99.0 {
			t.Errorf("%v: %s", err, &out)
		}
	}
}

func TestSummaryHasALineForEachOtherValue(t *testing.T) {
	p := planOf(t, 3, "snr=30,10,inf", "K=8,16")
	summary, err := NewSummary(p)
	if err != nil {
		t.Fatal(err)
	}
	if err := p.Stream(t.Context(), func(r Run) error { summary.Add(r); return nil }); err != nil {
		t.Fatal(err)
	}
	lines := summary.Charts()[0].Series
	if len(lines) != 3 || lines[2].Name != "CRB" || lines[2].Y[0] >= lines[1].Y[0] || lines[1].Name != "MDMP, K=16" || !slices.Equal(lines[1].X, []float64{10, 30}) {
		t.Fatalf("got %+v", lines)
	}
	if s := lines[1]; s.Y[1] > s.Y[0]-10 || s.Low[0] >= s.Y[0] || s.High[0] <= s.Y[0] {
		t.Errorf("want a median that falls, inside its range: %+v", s)
	}
}
