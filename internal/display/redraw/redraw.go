// Package redraw makes a Bubble Tea program write each frame at once, and sleep between frames.
//
// Bubble Tea writes frames on a ticker of 60 Hz that never stops. That holds a frame back by up to 17 ms, and
// costs an idle program about 1% of a core. Version 1 has no option that changes the rate of a running program,
// so this package finds the ticker by reflection. If it is not there, the program runs at Bubble Tea's own rate.
package redraw

import (
	"reflect"
	"sync"
	"time"

	tea "github.com/charmbracelet/bubbletea"
)

const (
	// awakeTick is the longest that a frame waits. A shorter one would write frames that the next replaces unseen.
	awakeTick = 2 * time.Millisecond
	// linger covers the time from View to the frame's reaching the renderer, also on a busy machine.
	linger = 50 * time.Millisecond
	// asleepTick still writes a frame that took longer than that.
	asleepTick = time.Second
)

// NewProgram is tea.NewProgram for a program that redraws on demand.
func NewProgram(m tea.Model, options ...tea.ProgramOption) *tea.Program {
	wrapped := &onDemand{Model: m}
	wrapped.program = tea.NewProgram(wrapped, options...)
	return wrapped.program
}

// onDemand is a model that wakes its program's ticker for each frame.
type onDemand struct {
	tea.Model
	program *tea.Program
	pacer   *pacer // nil if there is no ticker
}

// Init implements tea.Model. The renderer has started by now.
func (m *onDemand) Init() tea.Cmd {
	if ticker := tickerOf(m.program); ticker != nil {
		m.pacer = &pacer{ticker: ticker}
	}
	return m.Model.Init()
}

// Update implements tea.Model.
func (m *onDemand) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	var cmd tea.Cmd
	m.Model, cmd = m.Model.Update(msg)
	return m, cmd
}

// View implements tea.Model.
func (m *onDemand) View() string {
	frame := m.Model.View()
	if m.pacer != nil {
		m.pacer.wake()
	}
	return frame
}

// tickerOf returns program.renderer.ticker, or nil.
func tickerOf(program *tea.Program) *time.Ticker {
	value := reflect.ValueOf(program)
	for _, field := range []string{"renderer", "ticker"} {
		for value.Kind() == reflect.Pointer || value.Kind() == reflect.Interface {
			value = value.Elem()
		}
		if value.Kind() != reflect.Struct {
			return nil
		}
		value = value.FieldByName(field)
	}
	if !value.IsValid() || value.Type() != reflect.TypeFor[*time.Ticker]() {
		return nil
	}
	return (*time.Ticker)(value.UnsafePointer())
}

// pacer keeps a ticker fast while frames come, and slow otherwise.
type pacer struct {
	ticker *time.Ticker

	mu         sync.Mutex
	awake      bool
	awakeUntil time.Time
}

func (p *pacer) wake() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.awakeUntil = time.Now().Add(linger)
	if !p.awake { // a reset for every frame would put the tick off for as long as frames come
		p.awake = true
		p.ticker.Reset(awakeTick)
		time.AfterFunc(linger, p.sleepIfIdle)
	}
}

func (p *pacer) sleepIfIdle() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if left := time.Until(p.awakeUntil); left > 0 {
		time.AfterFunc(left, p.sleepIfIdle)
		return
	}
	p.awake = false
	p.ticker.Reset(asleepTick)
}
