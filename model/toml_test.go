package model

import (
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/mdmp-explorer/mdmp/channelgen"
)

func savedScenario(t testing.TB) Scenario {
	t.Helper()
	s, err := Load("testdata/format1.toml")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func loadText(t *testing.T, source string) (Scenario, error) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "mine.toml")
	if err := os.WriteFile(file, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(file)
}

func TestFormat1StaysReadable(t *testing.T) {
	s := savedScenario(t)
	for _, want := range settingsOf(`rows=4 cols=6 L=4 R=3 K=11 Q=auto speed=72.5 csi-delay=7.3 snr=inf paths=auto samples=12
		subcarriers=24 seed=42 method=mdmp,none order=2 drift=doppler channel=list delays=fixed heading=30
		dv=0.45 dh=0.5 carrier=2.6GHz spacing=240kHz interval=0.25ms`) {
		if p, err := Lookup(want.Name); err != nil {
			t.Error(err)
		} else if p.Text(s) != want.Value {
			t.Errorf("%s = %s, want %s", want.Name, p.Text(s), want.Value)
		}
	}
	rays := []channelgen.Ray{
		{PowerDB: -1.5, PhaseDeg: 20, DelayS: 150e-9, AODDeg: 25, EODDeg: -10, AOADeg: 30},
		{PowerDB: -6, PhaseDeg: -100, DelayS: 900e-9, AODDeg: -40, EODDeg: 15, AOADeg: -150, EOADeg: 60},
	}
	if s.Name != "street" || !slices.Equal(s.Rays(), rays) {
		t.Errorf("got %s with %v", s.Name, s.Rays())
	}
}

func TestTOMLRoundTrip(t *testing.T) {
	for _, s := range append(Presets(), savedScenario(t)) {
		again, err := Parse(s.TOML())
		if err != nil {
			t.Fatalf("%s: %v", s.Name, err)
		}
		sameRays := slices.Equal(again.Rays(), s.Rays())
		if again.source.List = s.source.List; again != s || !sameRays {
			t.Errorf("%s came back as\n%s", s.Name, again.TOML())
		}
	}
}

func TestTOMLAsPeopleSaveIt(t *testing.T) {
	clean := savedScenario(t).TOML()
	wide, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\ufeff"+clean)))
	for name, source := range map[string]string{
		"BOM":           "\ufeff" + clean,
		"UTF-16":        string(wide),
		"CRLF":          strings.ReplaceAll(clean, "\n", "\r\n"),
		"key case":      strings.NewReplacer("rows", "ROWS", "csi_delay", "CSI-Delay", "[[path]]", "[[Path]]").Replace(clean),
		"title":         "Speed test, March 2026\n\n" + clean,
		"fence":         "```toml\n" + clean + "```\n",
		"decimal comma": strings.NewReplacer("0.45", "0,45", "72.5", "72,5", "1.5", "1,5", "2.6", "2,6").Replace(clean),
		"no quotes":     strings.ReplaceAll(clean, `"`, ""),
		"no-break":      strings.ReplaceAll(clean, " = ", "\u00a0=\u00a0"),
	} {
		if s, err := loadText(t, source); err != nil || s.TOML() != clean {
			t.Errorf("%s: %v\n%s", name, err, s.TOML())
		}
	}
	if s, err := Parse("spacing_khz = 7680,5"); err != nil || math.Abs(s.Grid().SpacingHz-7680500) > 1e-3 {
		t.Errorf("the key's unit was lost: %v Hz, %v", s.Grid().SpacingHz, err)
	}
}

func TestBadTOMLNamesItsCause(t *testing.T) {
	for source, want := range map[string]string{
		"": "sets nothing", "Only a title": "sets nothing", "rowz = 4": "rowz", "[panel]\nrows = 4": "panel", "format = 99": "99",
		"rows: 4\ncols = 4": "rows: 4", "channel cdl-a\ncols = 4": "channel cdl-a", "speed = 1,200": "two ways", "speed = nan": "NaN",
		"speed = 1\nspeed_kmh = 2": "twice", "[[path]]\npower = 1": "path 1", "[[path]]\nphase_deg = 1,200": "1,200",
		"path_file = \"rays.csv\"": "path_file", "CSI delay: 4\ncols = 4": "CSI delay: 4",
	} {
		if _, err := Parse(source); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%q gave %v, want one line with %q", source, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, source := range []string{Presets()[0].TOML(), savedScenario(f).TOML(), "Title\ndv = 0,8", "[[path]]"} {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		s, err := Parse(source)
		if err != nil {
			return
		}
		if again, err := Parse(s.TOML()); err != nil || again.TOML() != s.TOML() {
			t.Errorf("%q does not survive saving: %v", source, err)
		}
	})
}
