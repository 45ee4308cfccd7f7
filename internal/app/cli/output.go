package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/display/export"
)

// checkFolder refuses an output that could not be written, before the work is done.
func checkFolder(path string) error {
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fmt.Errorf("cannot write %s: the folder %s does not exist", path, filepath.Dir(path))
	}
	return nil
}

func (f *scenarioFlags) checkPlot(path string) error {
	if err := f.guardInputs(path); err != nil {
		return err
	}
	if err := export.CheckName(path); err != nil {
		return err
	}
	return checkFolder(path)
}

// progressBar draws on a terminal, and nowhere else. It is safe for concurrent use.
type progressBar struct {
	mu    sync.Mutex
	out   io.Writer
	start time.Time
}

func newProgressBar(stream io.Writer) *progressBar {
	if _, ok := terminal(stream); !ok || os.Getenv("TERM") == "dumb" {
		stream = io.Discard
	}
	return &progressBar{out: stream, start: time.Now()}
}

const eraseLine = "\r\x1b[K"

func (b *progressBar) show(done, total int) {
	const width = 24
	b.mu.Lock()
	defer b.mu.Unlock()
	filled, left := width*done/max(total, 1), ""
	if done > 0 {
		left = fmt.Sprintf(", %s left", (time.Since(b.start) / time.Duration(done) * time.Duration(total-done)).Round(time.Second))
	}
	fmt.Fprintf(b.out, "%s[%s%s] %d/%d%s", eraseLine, strings.Repeat("#", filled), strings.Repeat("-", width-filled), done, total, left)
}

func (b *progressBar) clear() {
	b.mu.Lock()
	defer b.mu.Unlock()
	fmt.Fprint(b.out, eraseLine)
}
