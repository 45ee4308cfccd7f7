package ui

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/muesli/termenv"

	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/lessons"
)

func ownLesson(t *testing.T, name, title, text string) Config {
	t.Helper()
	l, err := lesson.Parse(fmt.Sprintf(`title = "%s"
[[step]]
set = { rows = 4, cols = 4, subcarriers = 32, samples = 12, paths = 3 }
text = "%s"
ask = "Add a path."
knob = "paths"`, title, text), name)
	if err != nil {
		t.Fatal(err)
	}
	return Config{Scenario: smallScenario(t), Lessons: []lesson.Lesson{l}, Lesson: name}
}

func TestFollowingALesson(t *testing.T) {
	e := openExplorer(t, Config{Scenario: smallScenario(t)}, 80, 24)
	e.Send("\x1b[Z", "\x1b[Z", "\x1b[Z") // shift+tab, past the last view
	e.WaitFor("Why CSI goes stale", "Why delay drift matters")
	e.Send(termtest.Enter)
	e.WaitFor("step 1 of", "A base station")
	e.Send("]")
	e.WaitFor("step 2 of", "│▸Speed ", "The age of the CSI")
	e.Send(termtest.Enter, "0", termtest.Enter)
	e.waitControl("Speed", "0 km/h")
	e.Send("]")
	e.WaitFor("step 3 of", "│▸CSI delay ")
	e.waitControl("CSI delay", "0 ms")
	e.Send("[")
	e.WaitFor("step 2 of", "│▸Speed ")
	e.waitControl("Speed", "30 km/h")
	e.Click(", ] next")
	e.WaitFor("step 3 of")
	e.Send(strings.Repeat("]", len(lesson.BuiltIn()[0].Steps)-2))
	e.WaitFor("That was the last step")
	e.Send(termtest.Enter) // the list has moved on to the next lesson
	e.WaitFor("step 1 of", lesson.BuiltIn()[1].Title)
	e.Send(termtest.Escape)
	e.WaitGone("step 1 of")
}

// Two steps name a key, and say what it does.
func TestKeysThatLessonsName(t *testing.T) {
	step := lesson.BuiltIn()[lesson.Index(lesson.BuiltIn(), "noise")].Steps[0]
	if got := step.Knob.Stepped(step.Scenario, -1, false).Value; got != "60" {
		t.Errorf("one step down gives %s, but the lesson says: %s", got, step.Ask)
	}
}

func TestTeachersOwnLesson(t *testing.T) {
	e := openExplorer(t, ownLesson(t, "mine", "Week one", "Three paths to begin with."), 100, 30)
	e.WaitFor("Week one", "Three paths to begin with.", "▸ Add a path.", "3 of 3 paths")
	e.Send(termtest.Right)
	e.WaitFor("of 4 paths")
	e.Send(termtest.Escape)
	e.WaitFor("mine", "Why CSI goes stale")

	if _, err := New(t.Context(), Config{Scenario: smallScenario(t), Lesson: "mine"}); err == nil || !strings.Contains(err.Error(), "there is no lesson") {
		t.Errorf("an unknown lesson gave %v", err)
	}
}

func TestControlCodesInALessonAreHarmless(t *testing.T) {
	const codes = `\u001b]0;owned\u0007\u009b2J\u202e`
	e := openExplorer(t, ownLesson(t, "mine\x1b]0;owned\a", "Title"+codes, "Before"+codes+" after."), 100, 30)
	e.WaitFor("Title", "Before", "after.")
	e.Send("]")
	e.WaitFor("That was the last step")
	e.Send("k", "j")
	e.WaitGone("That was the last step")
	if raw := e.Raw(); strings.Contains(raw, "\x1b]0;") || strings.ContainsAny(raw, "\a\u009b\u202e") {
		t.Errorf("a control code reached the terminal: %q", raw)
	}
}

func TestEveryStepFitsTheSmallScreen(t *testing.T) {
	c := ownLesson(t, "longest", "As long as a step may be", strings.Repeat("Some ordinary words on delay and Doppler. ", 11))
	c.Renderer = rendererFor(termenv.Ascii)
	runner := model.NewRunner(64 << 20)
	for _, l := range append(c.Lessons, lesson.BuiltIn()...) {
		c.Lesson = l.Name
		m, err := New(t.Context(), c)
		if err != nil {
			t.Fatal(err)
		}
		a := m.(*app)
		a.Update(tea.WindowSizeMsg{Width: 80, Height: 24})
		a.Stop()
		v := a.Shown.(*lessons.View)
		for i, step := range l.Steps {
			if i > 0 {
				a.press(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("]")})
			}
			// Which scenario the charts show does not change the room that they have.
			if a.Result, err = runner.Run(t.Context(), c.Scenario); err != nil {
				t.Fatal(err)
			}
			renamed := *a.Result
			renamed.Scenario.Name = step.Scenario.Name
			a.Result = &renamed
			a.settle()
			screen, main := a.View(), a.layout().main
			var words []string
			for _, row := range strings.Split(screen, "\n")[main.Y : main.Y+main.H] {
				words = append(words, strings.Fields(strings.Trim(string([]rune(row)[main.X:]), "│ "))...)
			}
			shown, wanted := strings.Join(words, " "), strings.Join(strings.Fields(strings.TrimSuffix(step.Text+" ▸ "+step.Ask, "▸ ")), " ")
			if !strings.Contains(shown, wanted) || !strings.Contains(shown, l.Title) || step.Knob != nil && (a.Control() != step.Knob || !strings.Contains(screen, "│▸")) {
				t.Errorf("%s %d: the title, text or knob is cut:\n%s", l.Name, i+1, screen)
			}
			for _, word := range step.Words {
				if !step.IsPage() && !strings.Contains(screen, "├ "+word.Term+" ") {
					t.Errorf("%s %d has no room for the word %s", l.Name, i+1, word.Term)
				}
			}
			if step.IsPage() {
				continue
			}
			if step.View != "" { // it fills in later, and needs as much room as two charts do
				if _, area := v.Guest(main); area.H < 11 {
					t.Errorf("%s %d leaves its view %d rows", l.Name, i+1, area.H)
				}
				continue
			}
			charts := v.Charts(a.Scene)
			for j, name := range step.Charts {
				if charts[j].Name != name {
					t.Errorf("%s %d: chart %d is %s, want %s", l.Name, i+1, j+1, charts[j].Name, name)
				}
			}
			if len(charts) == 0 || strings.Count(shown, "┤") < 2*len(charts) {
				t.Errorf("%s %d: the charts have no axes:\n%s", l.Name, i+1, screen)
			}
		}
	}
}

// The first step that shows a term, anywhere under the header, must explain it.
func TestTheCourseShowsNoTermBeforeItsTime(t *testing.T) {
	unexplained := []string{"CSI", "MDMP", "NMSE", "SNR", "Doppler", "AOD", "EOD", "Hankel", "U1", "Algorithm", "CRB", "trust", "cluster", "drift"}
	for _, l := range lesson.BuiltIn()[:lesson.Index(lesson.BuiltIn(), "aliasing")+1] {
		synctest.Test(t, func(t *testing.T) {
			d := newDriver(t, Config{Scenario: smallScenario(t), Lesson: l.Name}, 120, 36)
			defer d.Stop()
			for i, step := range l.Steps {
				d.pass(200 * time.Millisecond)
				_, shown, _ := strings.Cut(d.View(), "\n")
				unexplained = slices.DeleteFunc(unexplained, func(term string) bool {
					defines := func(w lesson.Word) bool { return strings.Contains(w.Term, term) }
					explained := slices.ContainsFunc(step.Words, defines) || step.IsPage() && strings.Contains(step.Text, term)
					if !explained && strings.Contains(shown, term) {
						t.Errorf("%s %d shows %s, which no step has explained:\n%s", l.Name, i+1, term, shown)
					}
					return explained
				})
				d.typeKeys("]")
			}
		})
	}
}
