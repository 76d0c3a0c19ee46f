package limit

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"strings"
)

// System is where Linux describes the process and its caps. Elsewhere those files
// are missing, and only the fixed limits apply. Tests replace it.
var System = os.DirFS("/")

// Estimates of memory, fitted to the models of BenchmarkLimits.
const (
	MemberBytes = 64 // of a variable or a row
	TableBytes  = 16 // for each term, when the builder's hash table doubles
	TermBytes   = 48 // for each term, to compile and evaluate it
)

// Memory tells one reading whether it may go on. Go cannot recover from a failed
// allocation, so the reader must stop while there is room for its next one.
type Memory struct {
	started bool
	base    int64 // the heap at the start
	asked   int64 // all that had been allocated or announced when the system was last asked
}

// Reserve returns an error unless the process can take so many more bytes, with
// a margin for the growth of what the reading holds.
func (m *Memory) Reserve(bytes int) error {
	const (
		interval = 16 << 20  // of allocation, between questions to the system
		table    = 160 << 20 // the most by which a set's hash table exceeds its members
	)
	more, allocated := int64(bytes), metric("/gc/heap/allocs:bytes")
	if !m.started {
		m.started, m.base, m.asked = true, heap(), allocated
	}
	if change := allocated + more - m.asked; -interval < change && change < interval {
		return nil
	}
	m.asked = allocated + more
	// A slice that grows is copied, and the largest is under half of all that is held.
	need := func() int64 {
		held := max(heap()-m.base, 0)
		return more + held/2 + min(held, table) + 2*interval
	}
	if need() <= available() {
		return nil
	}
	debug.FreeOSMemory()
	needed, left := need()*9/8, max(available(), 0) // an eighth more, or every call would collect
	if needed <= left {
		return nil
	}
	return fmt.Errorf("there is not enough memory for this model: going on may take %d MiB more, and the process has %d MiB left", needed>>20, left>>20)
}

func heap() int64 { return metric("/memory/classes/heap/objects:bytes") }

func metric(name string) int64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// available returns the bytes that the process can still get: the least that
// the machine, its control groups and its ulimits leave.
func available() int64 {
	const kB = 1024
	room := int64(math.MaxInt64)
	status, limits, machine := contents("proc/self/status"), contents("proc/self/limits"), contents("proc/meminfo")
	if free, ok := numberAfter(machine, "MemAvailable:"); ok {
		swap, _ := numberAfter(machine, "SwapFree:")
		room = kB * (free + swap)
	}
	limit := func(text, label, use string, reusable int64) {
		if most, ok := numberAfter(text, label); ok {
			used, _ := numberAfter(status, use)
			room = min(room, min(most-kB*used, math.MaxInt64-reusable)+reusable)
		}
	}
	// Go keeps the addresses of freed memory, in pieces that a large slice may not fit.
	idle := (metric("/memory/classes/heap/free:bytes") + metric("/memory/classes/heap/released:bytes")) / 2
	limit(limits, "Max address space", "VmSize:", idle)
	limit(limits, "Max data size", "VmData:", idle)
	for line := range strings.Lines(contents("proc/self/cgroup")) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controller, group, _ := strings.Cut(rest, ":")
		file, ok := map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"}[controller]
		for group = path.Join("/", group); ok; group = path.Dir(group) {
			limit(contents(path.Join("sys/fs/cgroup", controller, group, file)), "", "RssAnon:", 0)
			ok = group != "/"
		}
	}
	return room
}

func contents(name string) string {
	text, _ := fs.ReadFile(System, name) // a missing file sets no cap
	return string(text)
}

func numberAfter(text, label string) (int64, bool) {
	_, rest, _ := strings.Cut(text, label)
	for word := range strings.FieldsSeq(rest) {
		n, err := strconv.ParseInt(word, 10, 64)
		return n, err == nil
	}
	return 0, false
}
