package sweepreport

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

func smallScenario(t testing.TB) model.Scenario {
	t.Helper()
	s, err := model.Parse("rows = 4\ncols = 4\nsubcarriers = 32\nsamples = 12\npaths = 3\nsnr = 30\ncsi_delay = 4\nseed = 7")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func planOf(t *testing.T, trials int, vary ...string) sweep.Plan {
	t.Helper()
	p := sweep.Plan{Base: smallScenario(t), Trials: trials, Shard: 1, Shards: 1}
	for _, written := range vary {
		axis, err := sweep.ParseAxis(written)
		if err != nil {
			t.Fatal(err)
		}
		p.Axes = append(p.Axes, axis)
	}
	return p
}

// sweepTable runs a plan and reads its CSV back, without the times.
func sweepTable(t *testing.T, p sweep.Plan) (rows []map[string]string) {
	t.Helper()
	var out bytes.Buffer
	if err := errors.Join(p.Validate(), WriteHeader(&out, p), p.Stream(t.Context(), func(r sweep.Run) error { return WriteCSV(&out, p, r) })); err != nil {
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
	rows := sweepTable(t, planOf(t, 2, "K=16,8", "snr=20,inf"))
	wantColumns(t, rows, map[string]string{
		"K": "16 16 16 16 8 8 8 8", "snr": "20 20 inf inf 20 20 inf inf", "seed": "7 8 7 8 7 8 7 8", "trial": "1 2 1 2 1 2 1 2", "run": "1 2 3 4 5 6 7 8",
	})
	s, _ := smallScenario(t).With(model.Setting{Name: "K", Value: "8"}, model.Setting{Name: "snr", Value: "20"}, model.Setting{Name: "seed", Value: "8"})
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
	whole := sweepTable(t, p)
	for _, shards := range []int{3, 11} {
		merged := map[string]map[string]string{}
		count := 0
		for p.Shard, p.Shards = 1, shards; p.Shard <= shards; p.Shard++ {
			for _, row := range sweepTable(t, p) {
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
	rows := sweepTable(t, planOf(t, 1, "R=5,1,3"))
	wantColumns(t, rows, map[string]string{"status": "infeasible undersized ok"})
	if !strings.Contains(rows[0]["reason"], "R = 5 does not fit") || rows[0]["nmse_db"] != "" || !strings.Contains(rows[1]["reason"], "raise R") || rows[2]["reason"] != "" {
		t.Errorf("got %v", rows)
	}
}

func TestARowSaysWhenNoPencilWouldDo(t *testing.T) {
	if row := sweepTable(t, planOf(t, 1, "paths=40", "samples=3"))[0]; row["status"] != "undersized" || !strings.Contains(row["reason"], "No pencil") {
		t.Errorf("got %v", row)
	}
}

func TestColumnNamesAreUnique(t *testing.T) {
	rows := sweepTable(t, planOf(t, 1, "Seed=3,5", "method=mdmp", "order=auto", "PATHS=2"))
	wantColumns(t, rows, map[string]string{"seed": "3 5", "method": "mdmp mdmp", "order": "auto auto", "paths": "2 2", "paths_found": "2 2"})
}

func TestANameStaysText(t *testing.T) {
	for name, want := range map[string][2]string{
		"=cmd|' /C calc'!A0": {"'=cmd|' /C calc'!A0", "=cmd|' /C calc'!A0"},
		"a\x1b[2J,\"b\"\n":   {`a\x1b[2J,"b"\x0a`, `a\x1b[2J,"b"\x0a`},
	} {
		p := planOf(t, 1, "K=99")
		p.Base.Name = name
		wantColumns(t, sweepTable(t, p), map[string]string{"scenario": want[0]})
		var out bytes.Buffer
		var row map[string]any
		err := p.Stream(t.Context(), func(r sweep.Run) error { return WriteJSONLines(&out, p, r) })
		if err = errors.Join(err, json.Unmarshal(out.Bytes(), &row)); err != nil || row["scenario"] != want[1] || row["nmse_db"] != nil || row["K"] != 99.0 {
			t.Errorf("%v: %s", err, &out)
		}
	}
}

func TestSummaryHasALineForEachOtherValue(t *testing.T) {
	p := planOf(t, 3, "snr=30,10,inf", "K=8,16")
	summary, err := sweep.NewSurvey(p)
	if err != nil {
		t.Fatal(err)
	}
	if err := p.Stream(t.Context(), func(r sweep.Run) error { summary.Add(r); return nil }); err != nil {
		t.Fatal(err)
	}
	lines := Charts(summary)[0].Series
	if len(lines) != 3 || lines[2].Name != "CRB" || lines[2].Y[0] >= lines[1].Y[0] || lines[1].Name != "MDMP, K=16" || !slices.Equal(lines[1].X, []float64{10, 30}) {
		t.Fatalf("got %+v", lines)
	}
	if s := lines[1]; s.Y[1] > s.Y[0]-10 || s.Low[0] >= s.Y[0] || s.High[0] <= s.Y[0] {
		t.Errorf("want a median that falls, inside its range: %+v", s)
	}
}

func TestMapLeavesOutInfeasibleCells(t *testing.T) {
	s, err := sweep.Ask(smallScenario(t), model.ParamOf(param.L), model.ParamOf(param.R), 16, 16).Answer(t.Context(), model.NewRunner(1<<24), func(*sweep.Survey) {})
	if err != nil {
		t.Fatal(err)
	}
	for row, values := range Map(s, NMSEMetric).Map.Values {
		for col, value := range values {
			if math.IsNaN(value) != (row == 0 || col == 0) || value > -10 {
				t.Errorf("L = %d, R = %d: %g dB", col+1, row+1, value)
			}
		}
	}
}

func TestARowEndsWithTheErrorsOfASingleRun(t *testing.T) {
	var header bytes.Buffer
	p := planOf(t, 1, "K=16,99", "method=mdmp,pad")
	if err := WriteHeader(&header, p); err != nil {
		t.Fatal(err)
	}
	const released = "K,method,nmse_db,elapsed_ms,no_prediction_nmse_db,crb_nmse_db,paths_estimated,paths_found," +
		"status,reason,seed,trial,run,scenario,"
	if !strings.HasPrefix(header.String(), released+"rmse_aod_deg,rmse_eod_deg,rmse_delay_ns,rmse_doppler_hz,") {
		t.Errorf("the header is %s", &header)
	}

	s, _ := smallScenario(t).With(model.Setting{Name: "K", Value: "16"})
	r, err := model.Run(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	o := r.Outcomes[0]
	rows := sweepTable(t, p)
	for name, want := range map[string]float64{
		"rmse_aod_deg": o.RMSE.AODDeg, "rmse_eod_deg": o.RMSE.EODDeg, "rmse_delay_ns": o.RMSE.DelayNs,
		"rmse_doppler_hz": o.RMSE.DopplerHz, "error_share_angles": o.ErrorShare.Angles,
		"error_share_delay": o.ErrorShare.Delay, "error_share_doppler": o.ErrorShare.Doppler, "sgcs": o.SGCS,
	} {
		got, err := strconv.ParseFloat(rows[0][name], 64)
		if err != nil || math.Abs(got/want-1) > 1e-5 {
			t.Errorf("%s is %q, want %g", name, rows[0][name], want)
		}
		if infeasible := rows[2]; infeasible[name] != "" {
			t.Errorf("%s is %q in a cell that cannot run", name, infeasible[name])
		}
	}
	if pad := rows[1]; pad["rmse_delay_ns"] != "" || pad["sgcs"] == "" {
		t.Errorf("PAD has no paths, but it has beams: %v", pad)
	}
}
