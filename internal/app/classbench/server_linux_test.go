package classbench

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/mdmp-explorer/mdmp/internal/app/cli"
	"github.com/mdmp-explorer/mdmp/internal/app/plainterm"
	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
)

// TestMain lets the test binary stand in for mdmp, and tell its usage on a signal.
func TestMain(m *testing.M) {
	plainterm.Restore()
	if len(os.Args) > 1 && os.Args[1] == "serve" {
		asked := make(chan os.Signal, 1)
		signal.Notify(asked, syscall.SIGUSR1)
		go tellUsage(asked, os.NewFile(3, "usage"))
		os.Exit(cli.Main(os.Args[1:]))
	}
	os.Exit(m.Run())
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// usage is what the server's process has taken.
type usage struct {
	Goroutines int
	HeapMB     float64 // live
	PeakMB     float64 // resident
	CPU        time.Duration
}

func tellUsage(asked <-chan os.Signal, out io.Writer) {
	for range asked {
		var times syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &times)
		runtime.GC()
		runtime.GC() // the second empties the pools
		var heap runtime.MemStats
		runtime.ReadMemStats(&heap)
		status := must(os.ReadFile("/proc/self/status"))
		peakKiB := must(strconv.Atoi(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1])))
		_ = json.NewEncoder(out).Encode(usage{
			Goroutines: runtime.NumGoroutine(),
			HeapMB:     float64(heap.HeapAlloc) / 1e6,
			PeakMB:     float64(peakKiB) * 1024 / 1e6,
			CPU:        time.Duration(times.Utime.Nano() + times.Stime.Nano()),
		})
	}
}

// server is mdmp serve on loopback, with a terminal of its own.
type server struct {
	terminal io.Writer
	cmd      *exec.Cmd
	address  string
	usages   *json.Decoder
}

func startServer(b *testing.B, flags string) *server {
	line := "serve --listen 127.0.0.1:0 --host-key key " + flags
	usages, told, err := os.Pipe()
	if err != nil {
		b.Fatal(err)
	}
	s := &server{cmd: exec.Command(must(os.Executable()), strings.Fields(line)...), usages: json.NewDecoder(usages)}
	s.cmd.Dir = b.TempDir()
	s.cmd.Env = append(os.Environ(), "TERM=xterm-256color", "MDMP_PASSWORD=")
	s.cmd.ExtraFiles = []*os.File{told}
	terminal := must(pty.StartWithSize(s.cmd, &pty.Winsize{Cols: 120, Rows: 40}))
	_ = told.Close()
	b.Cleanup(func() {
		_ = s.cmd.Process.Signal(syscall.SIGTERM)
		if err := s.cmd.Wait(); err != nil {
			b.Errorf("the server ended with %v", err)
		}
	})
	var port int
	if _, err := fmt.Fscanf(terminal, "Listening on 127.0.0.1:%d.", &port); err != nil {
		b.Fatal(err)
	}
	s.address = fmt.Sprint("127.0.0.1:", port)
	s.terminal = terminal
	go func() { _, _ = io.Copy(io.Discard, terminal) }()
	return s
}

func (s *server) press(keys string) { must(io.WriteString(s.terminal, keys)) }

func (s *server) usage(b *testing.B) (u usage) {
	_ = s.cmd.Process.Signal(syscall.SIGUSR1)
	if err := s.usages.Decode(&u); err != nil {
		b.Fatal(err)
	}
	return u
}

// restingUsage waits until the server has stopped computing.
func (s *server) restingUsage(b *testing.B) usage {
	const pause = 500 * time.Millisecond
	last := s.usage(b)
	for deadline := time.Now().Add(termtest.Patience); time.Now().Before(deadline); {
		time.Sleep(pause)
		next := s.usage(b)
		if next.CPU-last.CPU < pause/10 && next.Goroutines == last.Goroutines {
			return next
		}
		last = next
	}
	b.Fatal("the server never came to rest")
	return last
}
