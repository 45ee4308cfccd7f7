package lesson

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/presets"
)

const smallStep = `
[[step]]
set = { rows = 4, cols = 4, subcarriers = 32, samples = 12, paths = 3, snr = 40 }
text = "Look."
ask = "Turn."
knob = "paths"
`

func checkClaims(t *testing.T, runner *model.Runner, step Step) {
	t.Helper()
	if len(step.Claims) == 0 && step.Knob != nil && step.Goal == nil {
		t.Error("the step claims nothing")
	}
	for _, c := range step.Claims {
		if measured, holds, err := c.Check(t.Context(), runner, 0); err != nil || !holds {
			t.Errorf("with the turn %q, %s is %g, claimed from %g to %g (error: %v)", c.Turn, c.Measure, measured, c.Min, c.Max, err)
		}
	}
}

func TestBuiltInClaimsHold(t *testing.T) {
	runner := model.NewRunner(64 << 20)
	for _, l := range BuiltIn() {
		for i, step := range l.Steps {
			t.Run(fmt.Sprint(l.Name, i+1), func(t *testing.T) {
				if testing.Short() && (i > 0 || strings.HasPrefix(step.Scenario.Name, "paper")) {
					t.Skip("heavy")
				}
				checkClaims(t, runner, step)
			})
		}
	}
}

func TestBuiltInStepsCheckTheirKnobAndCanBeNamed(t *testing.T) {
	for i, l := range BuiltIn() {
		if _, err := model.Preset(l.Name); err == nil || Index(BuiltIn(), l.Name) != i {
			t.Errorf("the name %s is taken", l.Name)
		}
		for j, step := range l.Steps {
			if step.Knob != nil && step.Goal == nil && !slices.ContainsFunc(step.Claims, func(c Claim) bool { return c.Turn != "" }) {
				t.Errorf("%s %d claims nothing about the turn that it asks for", l.Name, j+1)
			}
		}
	}
}

func TestWrongClaimFails(t *testing.T) {
	for claim, want := range map[string]bool{
		`measure = "paths_estimated", min = 3, max = 3`:  true,
		`measure = "paths_estimated", min = 4`:           false,
		`measure = "paths_estimated", max = 2`:           false,
		`measure = "paths_estimated", min = 3, turn = 2`: false,
		// What cannot be measured is not claimed.
		`measure = "first_eod_deg", max = 1000, turn = 0`:    false,
		`measure = "doppler_error_hz", max = 1000, turn = 0`: false,
	} {
		l, err := Parse(smallStep+"claims = [{"+claim+"}]", "mine")
		if err != nil {
			t.Fatal(err)
		}
		if measured, holds, err := l.Steps[0].Claims[0].Check(t.Context(), model.NewRunner(0), 0); err != nil || holds != want {
			t.Errorf("%s: measured %g, holds %v, error %v", claim, measured, holds, err)
		}
	}
}

func TestFormat1StillLoads(t *testing.T) {
	l, builtIn, err := Load(filepath.Join("testdata", "format1.toml"))
	if err != nil || builtIn || l.Name != "format1" || l.Title != "Every key of format 1" || len(l.Steps) != 3 {
		t.Fatalf("got %+v, %v, %v", l, builtIn, err)
	}
	if l.Steps[1].Scenario != l.Steps[0].Scenario || l.Steps[2].Scenario.Name != "one path" || !slices.Equal(l.Steps[0].Charts, []string{"singular", "angles"}) {
		t.Errorf("misread: %+v", l.Steps)
	}
	for _, step := range l.Steps {
		checkClaims(t, model.NewRunner(0), step)
	}
}

func TestParseErrors(t *testing.T) {
	edit := func(old, with string) string { return strings.Replace(smallStep, old, with, 1) }
	claim := func(keys string) string { return smallStep + "claims = [{" + keys + "}]" }
	for _, c := range []struct{ source, want string }{
		{"", "0 [[step]] tables"},
		{strings.Repeat(smallStep, mostSteps+1), "1 to 100"},
		{"format = 99" + smallStep, "reads up to format"},
		{"author = 'x'" + smallStep, `"author" is unknown`},
		{smallStep + "[[step", "not TOML"},
		{smallStep + edit(`ask = "Turn."`, ""), "step 2: it needs text, ask and knob"},
		{edit("Look.", " "), "it needs text, ask and knob"},
		{edit("Look.", strings.Repeat("long ", 100)), "split the step"},
		{edit("Look.", strings.Repeat("長", 300)), "split the step"},
		{edit(`"paths"`, `"volume"`), "volume"},
		{edit("rows = 4", "rows = -4"), "rows"},
		{edit("rows = 4", "rows = { n = 4 }"), "rows"},
		{smallStep + "hint = 'x'", `"hint" is unknown`},
		{smallStep + "charts = ['pie']", `chart "pie" is unknown`},
		{smallStep + "preset = 'testdata/format1.toml'", "there is no preset"},
		{smallStep + "preset = 'sparse'\nscenario = ''", "keep one"},
		{"[[step]]\ntext = 'x'\ngoal = [{ measure = 'sgcs', min = 1 }]", "a goal needs ask and knob"},
		{"[[step]]\ntext = 'x'\nclaims = [{ measure = 'sgcs', min = 1, turn = 2 }]", "a turn needs a knob"},
		{"[[step]]\ntext = '''a\n\nb\n\nc\n\nd'''", "4 paragraphs"},
		{smallStep + "goal = 'be good'", "goal must be a list"},
		{smallStep + "goal = [{ measure = 'joy', min = 1 }]", "goal 1: measure"},
		{smallStep + "goal = [{ measure = 'sgcs', min = 1, turn = 2 }]", "takes no turn"},
		{smallStep + "solution = { snr = 2 }", "needs a goal"},
		{smallStep + "solution = 2", "must be a table"},
		{smallStep + "controls = ['volume']", "controls: "},
		{smallStep + "controls = []\ngoal = [{ measure = 'sgcs', min = 1 }]\nsolution = { snr = 2 }", "not among the controls"},
		{claim(`measure = "joy", min = 1`), "claim 1: measure"},
		{claim(`measure = "nmse_db"`), "needs min or max"},
		{claim(`measure = "nmse_db", min = "low"`), "must be a number"},
		{claim(`measure = "nmse_db", min = nan`), "must be a number"},
		{claim(`measure = "nmse_db", min = -20, max = -30`), "is above max"},
		{claim(`measure = "nmse_db", min = 1, turn = -1`), "paths"},
		{claim(`measure = "nmse_db", min = 1, seed = 2`), `"seed" is unknown`},
	} {
		if _, err := Parse(c.source, "mine"); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.300s\ngave %v, want %q", c.source, err, c.want)
		}
	}
}

func TestLoad(t *testing.T) {
	if l, builtIn, err := Load("STALE"); err != nil || !builtIn || l.Name != "stale" {
		t.Errorf("got %s, %v, %v", l.Name, builtIn, err)
	}
	broken := filepath.Join(t.TempDir(), "broken.toml")
	if err := os.WriteFile(broken, []byte("[[step]]"), 0o600); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"nothing": "the lessons are stale, ", "nothing.toml": "nothing.toml", broken: "broken.toml: step 1"} {
		if _, _, err := Load(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", name, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, file := range presets.Lessons() {
		f.Add(file.TOML)
	}
	f.Add(smallStep)
	f.Add(exercise + "controls = ['K']\ngoal = [{ measure = 'sgcs', min = 1 }]\nsolution = { K = 2 }")
	f.Fuzz(func(t *testing.T, source string) {
		l, err := Parse(source, "fuzz")
		if err != nil {
			if strings.Contains(err.Error(), "\x1b") {
				t.Errorf("a control code in %q", err)
			}
			return
		}
		for _, step := range l.Steps {
			if _, err := step.Scenario.With(); err != nil || step.Knob == nil && step.Goal != nil {
				t.Errorf("an unusable step: %+v, %v", step, err)
			}
		}
	})
}

const exercise = `
[[step]]
set = { rows = 4, cols = 4, subcarriers = 32, samples = 12, paths = 3, snr = 0, csi_delay = 4, L = 3 }
text = "Look."
ask = "Predict well."
knob = "snr"
`

func stepOf(t *testing.T, source string) Step {
	t.Helper()
	l, err := Parse(source, "mine")
	if err != nil {
		t.Fatal(err)
	}
	return l.Steps[0]
}

func TestSolveFindsWhatMeetsTheGoal(t *testing.T) {
	const accurate = `goal = [{ measure = "nmse_db", max = -30 }]` + "\n"
	const both = `goal = [{ measure = "nmse_db", max = -30 }, { measure = "paths_found", min = 4 }]` + "\n"
	for keys, wantTurns := range map[string]int{
		accurate: 1,
		`goal = [{ measure = "nmse_db", min = -31, max = -29 }]`: 1,
		accurate + "solution = { snr = 1 }":                      0,
		both:                                                     0,
		both + "controls = ['paths']\nsolution = { snr = 60, paths = 4 }": 2,
	} {
		step := stepOf(t, exercise+keys)
		solved, err := step.Solve(t.Context(), model.NewRunner(1<<20))
		if err != nil || (solved == nil) != (wantTurns == 0) {
			t.Fatalf("%s: got %v, %v", keys, solved, err)
		}
		if solved != nil && (len(solved.Settings) != wantTurns || solved.Result.Outcomes[0].NMSEDB > -29) {
			t.Errorf("%s: %v gives %g dB", keys, solved.Settings, solved.Result.Outcomes[0].NMSEDB)
		}
	}
}

func TestBuiltInGoalsAreUnmetAndCanBeMet(t *testing.T) {
	runner := model.NewRunner(64 << 20)
	for _, l := range BuiltIn() {
		for i, step := range l.Steps {
			if step.Goal == nil {
				continue
			}
			start, err := runner.Run(t.Context(), step.Scenario)
			if solved, _ := step.Solve(t.Context(), runner); err != nil || step.Goal.MetBy(start) || solved == nil {
				t.Errorf("%s %d is met at the start, or not at all (error: %v)", l.Name, i+1, err)
			}
		}
	}
}

func TestAStepAllowsOnlyItsControls(t *testing.T) {
	limited, free := stepOf(t, exercise+"controls = ['cols']"), stepOf(t, exercise)
	for settings, want := range map[string]bool{
		"snr=30": true, "snr=30 cols=6": true, "cols=2": true, // which pulls L down
		"seed=2": false, "snr=30 L=2": false, "method=joint": false,
	} {
		next := scenariotest.With(t, limited.Scenario, settings)
		if limited.Allows(limited.Scenario, next) != want || !free.Allows(free.Scenario, next) {
			t.Errorf("%s: want %v in a limited step, and true in a free one", settings, want)
		}
	}
}

func TestAStepOfTextAlone(t *testing.T) {
	page := stepOf(t, "[[step]]\ntext = '''One\ntwo.\n \n\nThree.'''")
	if !page.IsPage() || !slices.Equal(page.Paragraphs(), []string{"One two.", "Three."}) {
		t.Errorf("got %q", page.Paragraphs())
	}
	if stepOf(t, "[[step]]\ntext = 'Look.'\ncharts = ['error']").IsPage() {
		t.Error("a step with a chart is a page")
	}
}

func TestAReadingNeverSeemsToMeetALimitThatItMisses(t *testing.T) {
	claim := Claim{Measure: "nmse_db", Min: math.Inf(-1), Max: -20}
	for nmseDB, want := range map[float64]string{-12.345: "-12.3 dB", -19.9996: "-19.9996 dB", -20.0004: "-20 dB"} {
		if got := claim.Reading(&model.Result{Outcomes: []model.Outcome{{NMSEDB: nmseDB}}}); got != want {
			t.Errorf("%g reads %q, want %q", nmseDB, got, want)
		}
	}
}
