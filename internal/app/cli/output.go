package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/display/export"
	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/file/atomicfile"
	"github.com/mdmp-explorer/mdmp/internal/file/csifile"
	"github.com/mdmp-explorer/mdmp/internal/file/inputfile"
)

// outputs are the files that a command will write. An empty name stands for none.
type outputs struct {
	plot  string
	array string
	// companion is the file that goes beside the array.
	companion string
}

// check refuses an output that could not be written, or that is one of the inputs read so far.
func (o outputs) check() error {
	var paths []string
	if o.plot != "" {
		if err := export.CheckName(o.plot); err != nil {
			return err
		}
		paths = append(paths, o.plot)
	}
	if o.array != "" {
		if _, err := arrayfile.Writer(o.array); err != nil {
			return err
		}
		paths = append(paths, o.array)
	}
	if o.companion != "" {
		paths = append(paths, o.companion)
	}
	return atomicfile.Check(paths...)
}

// checkBeforeReading spares the user the wait for a large CSI file.
func (o outputs) checkBeforeReading(csiFile string) error {
	inputfile.Record(csiFile)
	inputfile.Record(csifile.Companion(csiFile))
	return o.check()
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
	filled := width * done / max(total, 1)
	bar := strings.Repeat("#", filled) + strings.Repeat("-", width-filled)
	left := ""
	if done > 0 {
		each := time.Since(b.start) / time.Duration(done)
		left = fmt.Sprintf(", %s left", (each * time.Duration(total-done)).Round(time.Second))
	}
	fmt.Fprintf(b.out, "%s[%s] %d/%d%s", eraseLine, bar, done, total, left)
}

func (b *progressBar) clear() {
	b.mu.Lock()
	defer b.mu.Unlock()
	fmt.Fprint(b.out, eraseLine)
}
