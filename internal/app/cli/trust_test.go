package cli

import (
	"encoding/json"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

type judged struct {
	Results []struct {
		NMSEDB  float64  `json:"nmse_db"`
		TrustMs *float64 `json:"trust_ms"`
		AtLeast bool     `json:"trust_at_least"`
	}
	CRB struct {
		NMSEDB *float64 `json:"nmse_db"`
		Note   string
		Paths  []map[string]any
	}
}

func judgedBy(t *testing.T, line string) (j judged) {
	t.Helper()
	code, stdout, stderr := command(t, line+" --json")
	if err := json.Unmarshal([]byte(stdout), &j); code != exitDone || err != nil {
		t.Fatalf("%s: exit %d, %v: %s", line, code, err, stderr)
	}
	return j
}

func TestRunPrintsTrustWhenAsked(t *testing.T) {
	const line = "run --paths 3 --method mdmp,joint" + smallGrid
	if stdout := succeed(t, line, "Cramér–Rao bound  -"); strings.Contains(stdout, "Trust") || judgedBy(t, line).Results[0].TrustMs != nil {
		t.Errorf("trust was not asked for:\n%s", stdout)
	}
	stdout, results := succeed(t, line+" --trust", "judged from the data alone"), judgedBy(t, line+" --trust").Results
	for i, title := range []string{"MDMP", "Joint"} {
		printed := regexp.MustCompile(`Trust ` + title + ` to ([\d.]+) ms`).FindStringSubmatch(stdout)
		if printed == nil || results[i].TrustMs == nil {
			t.Fatalf("%s has no horizon:\n%s", title, stdout)
		}
		if ms, _ := strconv.ParseFloat(printed[1], 64); ms <= 0.9**results[i].TrustMs || ms > *results[i].TrustMs {
			t.Errorf("%s: %g ms is not %g ms rounded down", title, ms, *results[i].TrustMs)
		}
	}
	succeed(t, line+" --trust --snr inf", "Trust Joint to 1000+ ms")
	succeed(t, line+" --trust --paths 0", "Trust Joint to 0 ms")
	if !judgedBy(t, line+" --trust --snr inf").Results[1].AtLeast {
		t.Error("an endless horizon is not marked")
	}
}

func TestPredictPrintsTrustUnlessToldNot(t *testing.T) {
	t.Chdir(t.TempDir())
	generate(t, "-o h.npz")
	for flags, want := range map[string]bool{"": true, " --trust=false": false} {
		if code, stdout, stderr := command(t, "predict h.npz --method joint"+flags); code != exitDone || strings.Contains(stdout, "Trust Joint to ") != want {
			t.Errorf("%q: exit %d: %s%s", flags, code, stdout, stderr)
		}
	}
	got, want := judgedBy(t, "predict h.npz --method joint"), judgedBy(t, "run --trust --paths 3 --method joint"+smallGrid)
	if ms := got.Results[0].TrustMs; ms == nil || *ms != *want.Results[0].TrustMs || got.CRB.NMSEDB == nil {
		t.Errorf("the file gives %+v, and its scenario %+v", got, want)
	}
}

func TestJSONHasTheBound(t *testing.T) {
	j := judgedBy(t, "run --paths 3"+smallGrid+" --rows 1")
	if j.CRB.NMSEDB == nil || *j.CRB.NMSEDB > j.Results[0].NMSEDB || j.CRB.Note != "" || len(j.CRB.Paths) != 3 {
		t.Fatalf("got %+v", j)
	}
	for _, path := range j.CRB.Paths {
		for key, want := range map[string]bool{"eod_deg": false, "aod_deg": true, "delay_ns": true, "doppler_hz": true} {
			if value, _ := path[key].(float64); (value > 0) != want {
				t.Errorf("with one row, %s is %v", key, path[key])
			}
		}
	}
	if j = judgedBy(t, "run --channel clusters"+smallGrid); j.CRB.NMSEDB != nil || !strings.Contains(j.CRB.Note, "means nothing") {
		t.Errorf("clusters give %+v", j.CRB)
	}
}
