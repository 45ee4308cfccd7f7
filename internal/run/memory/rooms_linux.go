package memory

import (
	"math"
	"os"
	"runtime/metrics"
	"strconv"
	"strings"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"golang.org/x/sys/unix"
)

// rooms returns what each limit leaves, after the part of the process that it counts.
func rooms() []Room {
	var known []Room
	add := func(under string, limitBytes uint64, usedBytes, reusableBytes int64) {
		if limitBytes < math.MaxInt64/2 { // anything larger stands for "unlimited"
			bytes := int64(limitBytes) - usedBytes + reusableBytes
			known = append(known, Room{Bytes: bytes, Under: under, scatteredBytes: reusableBytes})
		}
	}
	process := readSizes("/proc/self/status")
	// Go keeps the addresses of the heap that it has freed, and uses them again.
	reusable := idleHeapBytes()
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &limit) == nil {
		add("ulimit -v", limit.Cur, process["VmSize"], reusable)
	}
	if unix.Getrlimit(unix.RLIMIT_DATA, &limit) == nil {
		add("ulimit -d", limit.Cur, process["VmData"], reusable)
	}
	if cgroupBytes, err := memlimit.FromCgroup(); err == nil {
		add("the cgroup's limit", cgroupBytes, process["RssAnon"], 0)
	}
	machine := readSizes("/proc/meminfo")
	if free, stated := machine["MemAvailable"]; stated {
		add("this machine", uint64(free+machine["SwapFree"]), 0, 0)
	}
	return known
}

// readSizes returns, in bytes, the lines of a file in /proc that read "Name: 123 kB".
func readSizes(path string) map[string]int64 {
	content, _ := os.ReadFile(path) // without /proc, nothing is known to be in use
	sizes := map[string]int64{}
	for line := range strings.Lines(string(content)) {
		name, value, _ := strings.Cut(line, ":")
		number, isSize := strings.CutSuffix(strings.TrimSpace(value), " kB")
		if kibibytes, err := strconv.ParseInt(number, 10, 64); isSize && err == nil {
			sizes[name] = kibibytes << 10
		}
	}
	return sizes
}

func idleHeapBytes() int64 {
	samples := []metrics.Sample{
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() + samples[1].Value.Uint64())
}
