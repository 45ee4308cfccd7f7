package lesson

import (
	"slices"
	"testing"
)

func TestTermsHoldUntilAStepSetsItsOwn(t *testing.T) {
	l, err := Parse(`[[step]]
text = "As outside a lesson."
[[step]]
text = "Plain."
status = ["nmse"]
words = """
SNR: Signal over noise: a ratio.
K: A length."""
[[step]]
text = "The same."
[[step]]
text = "Nothing."
status = []
words = ""`, "own")
	if err != nil {
		t.Fatal(err)
	}
	words := []Word{{"SNR", "Signal over noise: a ratio."}, {"K", "A length."}}
	for i, want := range []struct {
		nmse, bound bool
		words       []Word
	}{{true, true, nil}, {true, false, words}, {true, false, words}, {false, false, nil}} {
		if s := l.Steps[i]; s.Shows(NMSE) != want.nmse || s.Shows(Bound) != want.bound || !slices.Equal(s.Words, want.words) {
			t.Errorf("step %d has %+v, want %+v", i+1, s.Terms, want)
		}
	}
	for _, wrong := range []string{`status = ["crb"]`, `words = "no colon"`, `charts = ["scan"]`} {
		if _, err := Parse("[[step]]\ntext = \"A.\"\n"+wrong, "own"); err == nil {
			t.Errorf("%s was accepted", wrong)
		}
	}
}

func TestEachBuiltInLessonEndsWithAnExerciseAndLimitsItsControls(t *testing.T) {
	for _, l := range BuiltIn() {
		if l.Steps[len(l.Steps)-1].Goal == nil {
			t.Errorf("%s ends without an exercise", l.Name)
		}
		if slices.ContainsFunc(l.Steps, func(s Step) bool { return s.Controls == nil || !s.IsPlain() }) {
			t.Errorf("%s has a step with every control, or every fact", l.Name)
		}
	}
}
