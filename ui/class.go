package ui

import (
	"context"
	"runtime"
	"sync"

	tea "github.com/charmbracelet/bubbletea"
)

// Class is a presenter's explorer and the visitors who may follow it. State goes one way only, from the presenter
// to the visitors, and the presenter never waits for them. It is safe for concurrent use.
type Class struct {
	config Config // the presenter's
	tasks  *sharedTasks
	// drawing holds a token for each mirror that is drawing, so that many sizes cannot crowd out the presenter.
	drawing           chan struct{}
	attendanceChanged signal

	mu        sync.Mutex
	presented snapshot
	calls     int // how often everyone was called back
	seats     map[*seat]bool
	mirrors   map[display]*mirror
}

// membership is what a session has of a class. It is zero for an explorer that is in none.
type membership struct {
	// keys returns the commands that are tried before all others.
	keys  func() []command
	tasks *sharedTasks
	// offersTasks is false for a visitor, who may join the class's work but must not decide how it is done.
	offersTasks bool
}

func (m membership) commands() []command {
	if m.keys == nil {
		return nil
	}
	return m.keys()
}

// seat is one visitor's place. The class's lock guards it.
type seat struct {
	news   signal  // a new picture, or a call to come back
	mirror *mirror // nil while the visitor is alone
}

// Present returns the presenter's explorer, and the class that follows it.
// The presenter's screen shows the command that joins the class, and the server's fingerprint.
func Present(ctx context.Context, c Config, joinCommand, fingerprint string) (tea.Model, *Class, error) {
	a, err := newApp(ctx, c)
	if err != nil {
		return nil, nil, err
	}
	c.Runner = a.runner
	class := &Class{
		config:            c,
		tasks:             newSharedTasks(),
		drawing:           make(chan struct{}, runtime.GOMAXPROCS(0)),
		attendanceChanged: newSignal(),
		presented:         a.snapshot(),
		seats:             map[*seat]bool{},
		mirrors:           map[display]*mirror{},
	}
	p := &presenter{member: member{app: a, classroom: class}, joinCommand: joinCommand, fingerprint: fingerprint}
	a.class = membership{keys: p.keys, tasks: class.tasks, offersTasks: true}
	return p, class, nil
}

// Join returns a visitor's explorer, which starts by following the presenter, or else alone where c says.
// The visitor is in the class until ctx ends or they quit.
func (class *Class) Join(ctx context.Context, c Config, following bool) (tea.Model, error) {
	c.Local = false
	a, err := newApp(ctx, c)
	if err != nil {
		return nil, err
	}
	v := &visitor{member: member{app: a, classroom: class}, seat: &seat{news: newSignal()}}
	a.class = membership{keys: v.keys, tasks: class.tasks}
	v.callsHeard = class.enter(v.seat)
	context.AfterFunc(a.ctx, func() { class.leave(v.seat) })
	if following {
		v.follow(class.latest())
	}
	return v, nil
}

func newApp(ctx context.Context, c Config) (*app, error) {
	explorer, err := New(ctx, c)
	if err != nil {
		return nil, err
	}
	return explorer.(*app), nil
}

func (class *Class) enter(s *seat) (calls int) {
	class.mu.Lock()
	defer class.mu.Unlock()
	class.seats[s] = true
	class.attendanceChanged.raise()
	return class.calls
}

func (class *Class) leave(s *seat) {
	class.mu.Lock()
	defer class.mu.Unlock()
	class.detach(s)
	delete(class.seats, s)
	class.attendanceChanged.raise()
}

// attendance is who is in the class.
type attendance struct{ following, visitors int }

func (class *Class) attendance() attendance {
	class.mu.Lock()
	defer class.mu.Unlock()
	count := attendance{visitors: len(class.seats)}
	for _, m := range class.mirrors {
		count.following += len(m.viewers)
	}
	return count
}

// publish hands the presenter's state to the mirrors. One that is busy will find only the latest.
func (class *Class) publish(snap snapshot) {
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

func (class *Class) latest() snapshot {
	class.mu.Lock()
	defer class.mu.Unlock()
	return class.presented
}

func (class *Class) callBack() {
	class.mu.Lock()
	defer class.mu.Unlock()
	class.calls++
	for s := range class.seats {
		s.news.raise()
	}
}

func (class *Class) callCount() int {
	class.mu.Lock()
	defer class.mu.Unlock()
	return class.calls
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
