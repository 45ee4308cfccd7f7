package channelgen

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

const (
	head  = "power_db,phase_deg,delay_s,aod_az_deg,aod_el_deg,aoa_az_deg,aoa_el_deg\n"
	row1  = "-80.5,10,1.5e-7,20,-5,-160,5\n"
	row2  = "-91,-45.25,3e-7,-35,2,100,12\n"
	table = head + row1 + row2
)

var tableRays = []Ray{{-80.5, 10, 1.5e-7, 20, -5, -160, 5}, {-91, -45.25, 3e-7, -35, 2, 100, 12}}

func swap(s string, oldNew ...string) string { return strings.NewReplacer(oldNew...).Replace(s) }

var savedForms = map[string]string{
	"plain":            table,
	"no last line end": strings.TrimSpace(table),
	"CRLF":             swap(table, "\n", "\r\n"),
	"semicolons":       swap(table, ",", ";"),
	"decimal commas":   swap(table, ",", ";", ".", ","),
	"tabs and commas":  swap(table, ",", "\t", ".", ","),
	"declared":         "sep=|\n" + swap(table, ",", "|"),
	"quoted":           `"` + strings.TrimSuffix(swap(table, ",", `", "`, "\n", "\"\n\""), `"`),
	"padded":           swap(table, ",", " ,\u00a0"),
	"empty columns":    swap(table, "\n", ",,\n") + ",,,,,,,,\n",
	"title":            "Street canyon, 3.5 GHz\n\n" + table,
	"comments":         "% traced\n" + head + row1 + "# \"wall\n#" + row1 + row2,
	"NumPy":            "# " + table,
	"pandas index":     "," + head + "0," + row1 + "1," + row2,
	"notes":            "note," + head + "\"two,\nlines\"," + row1 + `3" pipe,` + row2,
	"typed header":     swap(table, "power_db", "Power (dB)", "delay_s", "Delay [s]"),
	"typeset minus":    head + swap(row1+row2, "-", "\u2212"),
	"joined files":     head + row1 + "\ufeff" + head + row2,
	"Markdown fence":   "```csv\n" + table + "```\n",
	"units":            head + "dBm,°,[s],deg,(deg),-,\n" + row1 + row2,
	"reordered": "aoa_el_deg,aoa_az_deg,aod_el_deg,aod_az_deg,delay_s,phase_deg,power_db\n" +
		"5,-160,-5,+20,1.5E-07,10,-80.5\n12,100,2,-35,.0000003,-45.25,-91\n",
}

func TestParseRaysSavedForms(t *testing.T) {
	for name, input := range savedForms {
		if got, err := ParseRays(input); err != nil || !slices.Equal(got, tableRays) {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, tableRays)
		}
	}
}

var badForms = []struct{ input, want string }{
	{" \n", "the file is empty"},
	{"hello\n", "no line is the header"},
	{head, "no rows follow the header on line 1"},
	{row1, "line 1 has numbers"},
	{swap(table, "delay_s", "delay_ns"), `line 1 has no column delay_s ("delay_ns" is not`},
	{swap(table, "delay_s", "Delay (µs)"), "line 1 has no column delay_s"},
	{"delay_s," + table, "line 1 has delay_s in columns 1 and 4"},
	{head + "dB,deg,ns,deg,deg,deg,deg\n" + row1, `line 2 gives the unit of delay_s as "ns"`},
	{head + "a,b,c,d,e,f,g\n" + row1, `line 2, power_db is "a"`},
	{table + "-,-,-,-,-,-,-\n", `line 4, power_db is "-"`},
	{table + swap(head, "aod", "aoa", "aoa", "aod"), "line 4 repeats the header in another order"},
	{swap(table, "-91", "NaN"), `line 3, power_db is "NaN"`},
	{swap(table, "-91", "#DIV/0!"), `line 3, power_db is "#DIV/0!"`},
	{swap(table, "-91", ""), "line 3, power_db is empty"},
	{swap(table, "-91", "\x1b[2J"), `line 3, power_db is "\x1b[2J"`},
	{swap(table, "-91", "-1001"), "from -1000 to 1000 dB"},
	{swap(table, "-45.25", "1e999"), `line 3, phase_deg is "1e999", but must be a finite`},
	{swap(table, "3e-7", "300"), `line 3, delay_s is "300", but must be from 0 to 0.001 seconds`},
	{swap(table, "3e-7", "-3e-7"), "line 3, delay_s"},
	{swap(table, ",100,", ",361,"), "line 3, aoa_az_deg"},
	{swap(table, ",12\n", ",91\n"), "line 3, aoa_el_deg"},
	{swap(table, ",12\n", "\n"), "line 3 ends after 6 cells"},
	{swap(table, ".", ","), "line 2 has 9 cells"},
	{swap(table, ",", ";", "-45.25", "-45,25"), `line 3, phase_deg is "-45,25", but must be written with the same decimal mark`},
	{head + `0,"1,234",0,0,0,0,0`, "could be a thousands separator"},
	{head + "0,1 234,0,0,0,0,0", "without thousands separators"},
	{head + `"` + row1 + row2, "line 2 is"},
	{"note," + head + `"a,` + row1 + `b",` + row2, "line 2 is"},
	{"id," + head + "#1," + row1, "line 2 begins with \"#1\" and could be a comment or a ray"},
	{head + strings.Repeat(row1, MaxRays+1), "line 1026 has ray 1025, but at most 1024"},
}

func TestParseRaysErrors(t *testing.T) {
	for _, c := range badForms {
		if rays, err := ParseRays(c.input); rays != nil || err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %d rays, %v; want an error with %q", len(rays), err, c.want)
		}
	}
}

func TestParseRaysAtTheLimits(t *testing.T) {
	rays, err := ParseRays(head + strings.Repeat("-1000,720,0.001,-360,90,360,-90\n", MaxRays))
	if want := (Ray{-1000, 720, 0.001, -360, 90, 360, -90}); err != nil || len(rays) != MaxRays || rays[MaxRays-1] != want {
		t.Errorf("got %d rays, %v", len(rays), err)
	}
	if err := (Ray{PhaseDeg: math.NaN()}).Validate(); err == nil || !strings.Contains(err.Error(), "phase_deg is NaN") {
		t.Errorf("Validate = %v", err)
	}
}

func TestRayTracedFiles(t *testing.T) {
	folder := filepath.Join("..", "..", "shared", "data", "paths")
	if _, err := os.Stat(folder); err != nil {
		t.Skipf("the ray-traced samples are not part of the repository: %v", err)
	}
	for name, count := range map[string]int{"nist_lroom_t50.csv": 18, "wisecom_v2i_los.csv": 12, "wisecom_v2i_nlos.csv": 12} {
		content, err := text.ReadFile(filepath.Join(folder, name))
		if err != nil {
			t.Fatal(err)
		}
		rays, err := ParseRays(content)
		if err != nil || len(rays) != count {
			t.Fatalf("%s: %d rays, %v; want %d", name, len(rays), err, count)
		}
		for i, line := range strings.Fields(content)[1:] {
			var r Ray
			_, err := fmt.Sscanf(line, "%g,%g,%g,%g,%g,%g,%g", &r.PowerDB, &r.PhaseDeg, &r.DelayS, &r.AODDeg, &r.EODDeg, &r.AOADeg, &r.EOADeg)
			if err != nil || rays[i] != r {
				t.Errorf("%s: ray %d = %v, want %v (%v)", name, i, rays[i], r, err)
			}
		}
	}
}

func FuzzParseRays(f *testing.F) {
	for _, input := range savedForms {
		f.Add(input)
	}
	for _, c := range badForms {
		f.Add(c.input[:min(len(c.input), 400)])
	}
	f.Fuzz(func(t *testing.T, input string) {
		rays, err := ParseRays(input)
		if err != nil {
			if message := err.Error(); message != text.Printable(message) {
				t.Fatalf("the message %q is not safe to print", message)
			}
			return
		}
		again := head
		for _, r := range rays {
			again += fmt.Sprintf("%g,%g,%g,%g,%g,%g,%g\n", r.PowerDB, r.PhaseDeg, r.DelayS, r.AODDeg, r.EODDeg, r.AOADeg, r.EOADeg)
		}
		if got, err := ParseRays(again); err != nil || !slices.Equal(got, rays) {
			t.Fatalf("%v was read back as %v, %v", rays, got, err)
		}
	})
}
