package memory

import (
	"errors"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

func TestCheckUnderAnAddressLimit(t *testing.T) {
	const roomBytes = 512 << 20
	var before unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_AS, &before); err != nil || Available().Bytes < 2*roomBytes {
		t.Skip("needs room to lower the limit in:", err)
	}
	lowered := unix.Rlimit{Cur: uint64(readSizes("/proc/self/status")["VmSize"] + roomBytes), Max: before.Max}
	if err := unix.Setrlimit(unix.RLIMIT_AS, &lowered); err != nil {
		t.Fatal(err)
	}
	fits := Check("half", roomBytes/2)
	double := Check("reading H", 2*roomBytes)
	if err := errors.Join(fits, unix.Setrlimit(unix.RLIMIT_AS, &before)); err != nil {
		t.Fatal(err)
	}
	short, refused := errors.AsType[*ShortError](double)
	if !refused || short.Room.Bytes > roomBytes || short.Room.Bytes < roomBytes/2 ||
		!strings.HasPrefix(short.Error(), "reading H needs 1024 MiB of memory, but ulimit -v leaves ") {
		t.Errorf("got %v", double)
	}
}
