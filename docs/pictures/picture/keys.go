package main

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// keyCodes is what a terminal sends for the keys that are not text.
var keyCodes = map[string]string{
	"up": "\x1b[A", "down": "\x1b[B", "right": "\x1b[C", "left": "\x1b[D",
	"shift+right": "\x1b[1;2C", "shift+left": "\x1b[1;2D",
	"pgup": "\x1b[5~", "pgdown": "\x1b[6~", "home": "\x1b[H", "end": "\x1b[F",
	"enter": "\r", "tab": "\t", "shift+tab": "\x1b[Z", "esc": "\x1b", "space": " ",
}

// step is one word of the keys. Exactly one field is set.
type step struct {
	typed      string
	save       string
	hold, film time.Duration
}

func parseKeys(keys string) ([]step, error) {
	var steps []step
	for word := range strings.FieldsSeq(keys) {
		s, err := parseStep(word)
		if err != nil {
			return nil, fmt.Errorf("cannot read %q in -keys: %w", word, err)
		}
		steps = append(steps, s)
	}
	return steps, nil
}

func parseStep(word string) (step, error) {
	switch verb, argument, _ := strings.Cut(word, ":"); verb {
	case "save":
		return step{save: argument}, nil
	case "hold":
		duration, err := time.ParseDuration(argument)
		return step{hold: duration}, err
	case "film":
		duration, err := time.ParseDuration(argument)
		return step{film: duration}, err
	}
	key := word
	times := 1
	if name, count, found := strings.Cut(word, "*"); found && name != "" {
		n, err := strconv.ParseUint(count, 10, 16)
		if err != nil {
			return step{}, err
		}
		key = name
		times = int(n)
	}
	if code, ok := keyCodes[key]; ok {
		key = code
	}
	return step{typed: strings.Repeat(key, times)}, nil
}

// frame is a screen of an animation.
type frame struct {
	screen   screen
	duration time.Duration
}

const (
	keyDuration  = 350 * time.Millisecond // for which an animation shows what a key did
	filmInterval = 100 * time.Millisecond
)

// play takes the steps, and returns the screens that they led to.
func play(term *terminal, steps []step, painter *painter) ([]frame, error) {
	if err := term.settle(); err != nil {
		return nil, err
	}
	frames := []frame{{term.screen(), keyDuration}}
	for i, s := range steps {
		switch {
		case s.save != "":
			if err := saveScreen(s.save, term.screen(), painter); err != nil {
				return nil, err
			}
		case s.hold > 0:
			frames[len(frames)-1].duration = s.hold
		case s.film > 0:
			for range s.film / filmInterval {
				time.Sleep(filmInterval)
				frames = append(frames, frame{term.screen(), filmInterval})
			}
		default:
			if err := term.press(s.typed); err != nil {
				return nil, err
			}
			if i+1 < len(steps) && steps[i+1].film > 0 {
				continue
			}
			if err := term.settle(); err != nil {
				return nil, err
			}
			frames = append(frames, frame{term.screen(), keyDuration})
		}
	}
	return frames, nil
}
