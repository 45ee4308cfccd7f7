// Package external makes a method of another program, which is asked and answers through files.
package external

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"time"

	"github.com/anmitsu/go-shlex"

	"github.com/mdmp-explorer/mdmp/internal/file/csifile"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// Launcher runs the programs of its methods, at most one for each core.
type Launcher struct {
	// Timeout limits each run. It may be changed before the first.
	Timeout time.Duration

	running chan struct{} // a token for each run
	closed  context.Context
	close   context.CancelFunc
}

// NewLauncher returns a Launcher, which must be closed.
func NewLauncher() *Launcher {
	l := &Launcher{Timeout: time.Minute, running: make(chan struct{}, runtime.GOMAXPROCS(0))}
	l.closed, l.close = context.WithCancel(context.Background())
	return l
}

// Close ends the runs that are under way, and waits until their files are gone.
func (l *Launcher) Close() {
	l.close()
	for range cap(l.running) {
		l.running <- struct{}{}
	}
}

// program is a command whose words stand for its two files by names in braces.
type program struct {
	words   []string
	in, out string // such as in.npz
}

var placeholder = regexp.MustCompile(`\{(in|out)\.(npz|mat)\}`)

// Method reads a definition such as "mine=python3 mine.py {in.npz} {out.npz}".
func (l *Launcher) Method(definition string) (method.Method, error) {
	name, command, _ := strings.Cut(definition, "=")
	p, err := parse(command)
	if err != nil {
		return method.Method{}, err
	}
	m := method.Outside(strings.TrimSpace(name), func(ctx context.Context, q method.Question) (method.Answer, error) {
		return l.ask(ctx, p, q)
	})
	m.Definition = definition
	return m, nil
}

// parse splits a command as a shell would, but expands nothing.
func parse(command string) (p program, err error) {
	p.words, err = shlex.Split(command, true)
	if err != nil {
		return p, errors.New("its command has a quote that is not closed, or ends in a backslash")
	}
	files := map[string]*string{"in": &p.in, "out": &p.out}
	for _, match := range placeholder.FindAllStringSubmatch(strings.Join(p.words, " "), -1) {
		role := match[1]
		name := role + "." + match[2]
		if *files[role] != "" && *files[role] != name {
			return p, fmt.Errorf("its command has both {%s} and {%s}; keep one", *files[role], name)
		}
		*files[role] = name
	}
	if p.in == "" || p.out == "" {
		return p, errors.New("it must be NAME=COMMAND, with {in.npz} or {in.mat}, and {out.npz} or {out.mat}, in the command")
	}
	_, err = exec.LookPath(p.words[0])
	return p, err
}

// ask runs the program once, with its files in a folder of their own.
func (l *Launcher) ask(ctx context.Context, p program, q method.Question) (answer method.Answer, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(l.closed, cancel)()
	work.Yield(ctx)
	select {
	case l.running <- struct{}{}:
		defer func() { <-l.running }()
	case <-ctx.Done():
		return answer, ctx.Err()
	}

	folder, err := os.MkdirTemp("", "mdmp-")
	if err != nil {
		return answer, err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	if err := csifile.WriteQuestion(filepath.Join(folder, p.in), q.History, q.AheadS, csifile.PencilSizes(q.Pencil)); err != nil {
		return answer, err
	}
	var stderr tail
	if err := run(ctx, p.wordsIn(folder), l.Timeout, &stderr); err != nil {
		return answer, stderr.appendTo(err)
	}
	// No checkpoint may pause this job while it holds a token, which a more urgent one may need.
	reading := context.Background()
	answer.CSI, answer.Paths, err = csifile.ReadAnswer(reading, filepath.Join(folder, p.out), q.History.Grid, len(q.AheadS))
	switch {
	case errors.Is(err, os.ErrNotExist):
		err = fmt.Errorf("it ended without writing {%s}", p.out)
	case err != nil:
		err = fmt.Errorf("in its {%s}, %w", p.out, err)
	default:
		err = answer.Check(q)
	}
	return answer, stderr.appendTo(err)
}

// wordsIn returns the command with its files in a folder.
func (p program) wordsIn(folder string) []string {
	paths := strings.NewReplacer("{"+p.in+"}", filepath.Join(folder, p.in), "{"+p.out+"}", filepath.Join(folder, p.out))
	words := make([]string, len(p.words))
	for i, word := range p.words {
		words[i] = paths.Replace(word)
	}
	return words
}
