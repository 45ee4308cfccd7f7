package class

import (
	"context"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/muesli/termenv"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
)

// display is all that makes one follower's picture differ from another's.
type display struct {
	window  tea.WindowSizeMsg
	colours termenv.Profile
	theme   string
	ascii   bool
}

// mirror draws the presenter's state once for all the followers who have one kind of display.
// It is an explorer with no terminal, on a goroutine of its own.
type mirror struct {
	display  display
	outdated signal
	stop     context.CancelFunc

	// Guarded by the class's lock.
	viewers map[*seat]bool
	picture string // "" until the first is drawn
}

// watch seats a visitor before the mirror for their display, and returns its picture.
func (class *Class) watch(ctx context.Context, s *seat, look Look, window tea.WindowSizeMsg) string {
	wanted := display{window: window, colours: look.Renderer.ColorProfile(), theme: look.Theme, ascii: look.ASCII}
	class.mu.Lock()
	defer class.mu.Unlock()
	if !class.seats[s] { // the visitor has just left
		return ""
	}
	if s.mirror != nil && s.mirror.display == wanted {
		return s.mirror.picture
	}
	class.detach(s)
	if class.mirrors[wanted] == nil {
		class.mirrors[wanted] = class.startMirror(ctx, wanted, look)
	}
	s.mirror = class.mirrors[wanted]
	s.mirror.viewers[s] = true
	return s.mirror.picture
}

func (class *Class) stopWatching(s *seat) {
	class.mu.Lock()
	defer class.mu.Unlock()
	class.detach(s)
}

// detach needs the lock. A mirror ends when its last viewer leaves.
func (class *Class) detach(s *seat) {
	m := s.mirror
	if m == nil {
		return
	}
	s.mirror = nil
	delete(m.viewers, s)
	if len(m.viewers) == 0 {
		m.stop()
		delete(class.mirrors, m.display)
	}
}

// startMirror charges work that only this display needs to the share of the visitor who first asked for it.
func (class *Class) startMirror(visitor context.Context, d display, look Look) *mirror {
	ctx, stop := context.WithCancel(context.WithoutCancel(visitor))
	m := &mirror{display: d, outdated: newSignal(), stop: stop, viewers: map[*seat]bool{}}
	go func() {
		a, err := class.open(ctx, look)
		if err != nil {
			return // with no picture, each viewer's own explorer draws
		}
		// A mirror cannot run an outside method, so the presenter must never be handed its work on one.
		a.Loop().Sharing = job.Sharing{Tasks: class.tasks, Offers: class.latest().Scenario.Catalog() == nil}
		loop := &mirrorLoop{mirror: m, class: class, app: a, events: make(chan tea.Msg)}
		loop.run(ctx)
	}()
	return m
}

// mirrorLoop stands in for Bubble Tea's, which would draw after each message and not just after the latest.
type mirrorLoop struct {
	*mirror
	class  *Class
	app    Explorer
	events chan tea.Msg
}

func (l *mirrorLoop) run(ctx context.Context) {
	var msg tea.Msg = l.display.window
	for {
		select {
		case l.class.drawing <- struct{}{}:
		case <-ctx.Done():
			return
		}
		picture, err := work.Safely(func() (string, error) { return l.draw(ctx, msg), nil })
		<-l.class.drawing
		if err != nil {
			picture = "This view cannot be drawn in your window."
		}
		l.show(picture)
		select {
		case msg = <-l.events:
		case <-l.outdated:
			msg = nil
			l.awaitResult()
		case <-ctx.Done():
			return
		}
	}
}

// resultPatience is how long a changed value is held back for its result, to spare the class a picture that
// would be replaced at once. With less, most changes are drawn twice; with more, slow results feel unanswered.
const resultPatience = 30 * time.Millisecond

func (l *mirrorLoop) awaitResult() {
	if presented := l.class.latest(); !presented.Stale() || presented.Scenario == l.app.Scenario {
		return
	}
	select {
	case <-l.outdated:
	case <-time.After(resultPatience):
	}
}

func (l *mirrorLoop) draw(ctx context.Context, msg tea.Msg) string {
	l.app.Follow(l.class.latest())
	for waiting := true; waiting; {
		_, cmd := l.app.Update(msg)
		l.start(ctx, cmd)
		select {
		case msg = <-l.events:
		default:
			waiting = false
		}
	}
	return l.app.View()
}

// start runs a command in the background, as Bubble Tea would.
func (l *mirrorLoop) start(ctx context.Context, cmd tea.Cmd) {
	if cmd == nil {
		return
	}
	go func() {
		msg, _ := work.Safely(func() (tea.Msg, error) { return cmd(), nil })
		if batch, isBatch := msg.(tea.BatchMsg); isBatch {
			for _, part := range batch {
				l.start(ctx, part)
			}
			return
		}
		select {
		case l.events <- msg:
		case <-ctx.Done():
		}
	}()
}

func (l *mirrorLoop) show(picture string) {
	l.class.mu.Lock()
	defer l.class.mu.Unlock()
	if picture == l.picture {
		return
	}
	l.picture = picture
	for s := range l.viewers {
		s.news.raise()
	}
}
