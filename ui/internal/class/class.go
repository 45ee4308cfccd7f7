// Package class lets visitors follow a presenter's explorer, or go on alone.
package class

import (
	"context"
	"fmt"
	"runtime"
	"sync"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
	"github.com/mdmp-explorer/mdmp/ui/internal/session"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// Class is a presenter's explorer and the visitors who may follow it. No visitor can steer it, and the presenter
// never waits for them. It is safe for concurrent use.
type Class struct {
	open  Opener
	tasks *job.Shared
	// drawing holds a token for each mirror that is drawing, so that many sizes cannot crowd out the presenter.
	drawing           chan struct{}
	attendanceChanged signal

	mu        sync.Mutex
	presented session.Snapshot
	lastCall  call
	joined    int // how many visitors ever have
	seats     map[*seat]bool
	mirrors   map[display]*mirror
}

// call is the presenter's word to every visitor: to follow again, or else to go on alone from a handout.
type call struct {
	number  int
	handout *session.Snapshot
}

// Explorer is one frame with its session.
type Explorer struct {
	tea.Model
	*session.Session
	Look  Look
	Theme *screen.Theme
	// AddKeys gives the frame the commands that it tries before all others.
	AddKeys func(keys func() []widget.Command)
	// AskFile prompts for a file's name, and writes it.
	AskFile func(label, usual, help string, write func(path string, overwrite bool) error)
}

// Look is how an explorer draws on its terminal.
type Look struct {
	Renderer *lipgloss.Renderer
	Theme    string
	ASCII    bool
}

// Opener starts an explorer like the presenter's, to draw for the followers who have that look.
type Opener func(ctx context.Context, look Look) (Explorer, error)

// seat is one visitor's place. The class's lock guards it.
type seat struct {
	standing
	met    map[exercise]bool
	news   signal  // a new picture, or a call to come back
	mirror *mirror // nil while the visitor is alone
}

// Present makes an explorer the presenter of a new class.
// Its screen then shows the command that joins the class, and the server's fingerprint.
func Present(e Explorer, open Opener, joinCommand, fingerprint string) (tea.Model, *Class) {
	class := &Class{
		open:              open,
		tasks:             job.NewShared(),
		drawing:           make(chan struct{}, runtime.GOMAXPROCS(0)),
		attendanceChanged: newSignal(),
		presented:         e.Snapshot(),
		seats:             map[*seat]bool{},
		mirrors:           map[display]*mirror{},
	}
	p := &presenter{member: member{Explorer: e, classroom: class}, joinCommand: joinCommand, fingerprint: fingerprint}
	e.AddKeys(p.keys)
	e.Loop().Sharing = job.Sharing{Tasks: class.tasks, Offers: true}
	return p, class
}

// Join makes an explorer a visitor, who is in the class until that explorer ends.
func (class *Class) Join(e Explorer, name string, following bool) tea.Model {
	const mostLetters = 64
	arrival := standing{name: fmt.Sprintf("%.*s", mostLetters, name), following: following, scene: e.Scene}
	place := &seat{standing: arrival, met: map[exercise]bool{}, news: newSignal()}
	v := &visitor{member: member{Explorer: e, classroom: class}, seat: place}
	e.AddKeys(v.keys)
	e.Loop().Sharing = job.Sharing{Tasks: class.tasks}
	v.callsHeard = class.enter(v.seat)
	context.AfterFunc(e.Loop().Context, func() { class.leave(v.seat) })
	if following {
		v.Follow(class.latest())
	}
	return v
}

func (class *Class) enter(s *seat) (calls int) {
	class.mu.Lock()
	defer class.mu.Unlock()
	class.joined++
	s.number = class.joined
	class.seats[s] = true
	class.attendanceChanged.raise()
	return class.lastCall.number
}

func (class *Class) leave(s *seat) {
	class.mu.Lock()
	defer class.mu.Unlock()
	class.detach(s)
	delete(class.seats, s)
	class.attendanceChanged.raise()
}

// attendance is who is in the class.
type attendance struct{ following, solved, visitors int }

func (class *Class) attendance() attendance {
	class.mu.Lock()
	defer class.mu.Unlock()
	count := attendance{visitors: len(class.seats)}
	for s := range class.seats {
		if s.following {
			count.following++
		}
		if s.solved {
			count.solved++
		}
	}
	return count
}

// publish hands the presenter's state to the mirrors. One that is busy will find only the latest.
func (class *Class) publish(snap session.Snapshot) {
	class.mu.Lock()
	defer class.mu.Unlock()
	if snap == class.presented {
		return
	}
	class.presented = snap
	for _, m := range class.mirrors {
		m.outdated.raise()
	}
}

func (class *Class) latest() session.Snapshot {
	class.mu.Lock()
	defer class.mu.Unlock()
	return class.presented
}

func (class *Class) callAll(handout *session.Snapshot) {
	class.mu.Lock()
	defer class.mu.Unlock()
	class.lastCall = call{class.lastCall.number + 1, handout}
	for s := range class.seats {
		s.news.raise()
	}
}

func (class *Class) latestCall() call {
	class.mu.Lock()
	defer class.mu.Unlock()
	return class.lastCall
}

// signal says that something has changed, to one listener. Raising it never waits.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}
