package classbench

import (
	"bytes"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"
	"golang.org/x/crypto/ssh"

	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
)

// watcher times the results on a visitor's screen. It reads only the header and the selected control,
// since an emulator for each visitor would take the server's cores.
type watcher struct {
	keys io.Writer

	mu        sync.Mutex
	unread    []byte // from the start of the last row, which may not be complete
	header    string
	control   string
	awaited   []awaited // oldest first
	latencies []time.Duration
}

// awaited is a result for a value of the selected control.
type awaited struct {
	value string
	since time.Time
}

// rowStart ends the code that moves the cursor to the start of a row. The server always sends whole rows.
var rowStart = []byte(";1H")

// Write takes a result that was skipped to have come with the next one that does.
func (w *watcher) Write(p []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.unread = append(w.unread, p...)
	w.unread = bytes.ReplaceAll(w.unread, []byte(ansi.CursorHomePosition), []byte("\x1b[1;1H"))
	for row := range bytes.SplitSeq(w.unread, rowStart) {
		w.read(row)
	}
	w.unread = append(w.unread[:0], w.unread[max(0, bytes.LastIndex(w.unread, rowStart)):]...)
	fresh := strings.Contains(w.header, "●") // the result belongs to the scenario
	for i, newest := range slices.Backward(w.awaited) {
		if fresh && strings.HasSuffix(w.control, " "+newest.value) {
			for _, come := range w.awaited[:i+1] {
				w.latencies = append(w.latencies, time.Since(come.since))
			}
			w.awaited = w.awaited[i+1:]
			break
		}
	}
	return len(p), nil
}

func (w *watcher) read(row []byte) {
	if !bytes.Contains(row, []byte("▸")) {
		return
	}
	text := ansi.Strip(string(row))
	if control, selected := strings.CutPrefix(text, "│▸"); selected {
		control, _, _ = strings.Cut(control, "│")
		w.control = strings.TrimSpace(control)
	} else if strings.Contains(text, "▸1") {
		w.header = text
	}
}

// expect starts the clock for the result of a value.
func (w *watcher) expect(value string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.awaited = append(w.awaited, awaited{value, time.Now()})
}

func (w *watcher) lastHeader() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.header
}

func (w *watcher) press(keys string) { must(io.WriteString(w.keys, keys)) }

// collect waits for all that is expected, and hands over the latencies so far.
func (w *watcher) collect(b *testing.B) []time.Duration {
	w.mu.Lock()
	defer w.mu.Unlock()
	for len(w.awaited) > 0 {
		if oldest := w.awaited[0]; time.Since(oldest.since) > termtest.Patience {
			b.Fatalf("no result came for %s; the screen reads %q and %q", oldest.value, w.header, w.control)
		}
		w.mu.Unlock()
		time.Sleep(time.Millisecond)
		w.mu.Lock()
	}
	latencies := w.latencies
	w.latencies = nil
	return latencies
}

// student is an SSH client.
type student struct {
	*watcher
	socket  *net.TCPConn
	session *ssh.Session
}

type window struct{ width, height int }

// join returns once the student's screen has the result for that value of the selected control.
func (s *server) join(b *testing.B, size window, command, value string) *student {
	socket := must(net.Dial("tcp", s.address)).(*net.TCPConn)
	config := &ssh.ClientConfig{User: "student", HostKeyCallback: ssh.InsecureIgnoreHostKey()}
	conn, channels, requests, err := ssh.NewClientConn(socket, s.address, config)
	if err != nil {
		b.Fatal(err)
	}
	session := must(ssh.NewClient(conn, channels, requests).NewSession())
	joined := &student{watcher: &watcher{keys: must(session.StdinPipe())}, socket: socket, session: session}
	session.Stdout = joined.watcher
	joined.expect(value)
	if err := session.RequestPty("xterm-256color", size.height, size.width, nil); err != nil {
		b.Fatal(err)
	}
	if err := session.Start(command); err != nil {
		b.Fatal(err)
	}
	joined.collect(b)
	return joined
}

// leave has half the students quit, and the others vanish with no goodbye.
func leave(b *testing.B, students []*student) {
	for i, s := range students {
		if i%2 == 0 {
			_ = s.socket.SetLinger(0)
		} else {
			s.press(termtest.CtrlC)
			if err := s.session.Wait(); err != nil {
				b.Error(err)
			}
		}
		_ = s.socket.Close()
	}
}
