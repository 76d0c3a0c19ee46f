package ampl_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime/debug"
	"runtime/metrics"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/ampl/internal/limit"
)

func TestAModelIsRefusedBeforeMemoryRunsOut(t *testing.T) {
	actual := limit.System
	defer func() { limit.System = actual }()
	const status = "VmSize:\t 2000000 kB\nVmData:\t 2000000 kB\nRssAnon:\t 1000000 kB\n"
	for name, files := range map[string]map[string]string{
		"the machine":     {"proc/meminfo": "MemAvailable:  100000 kB\nSwapFree:  0 kB\n"},
		"ulimit -v":       {"proc/self/limits": "Max data size  unlimited  unlimited  bytes\nMax address space  1000  unlimited  bytes\n"},
		"a parent cgroup": {"proc/self/cgroup": "0::/job/step\n", "sys/fs/cgroup/job/step/memory.max": "max\n", "sys/fs/cgroup/job/memory.max": "1100000000\n"},
		"an older cgroup": {"proc/self/cgroup": "3:cpu:/\n2:memory:/job\n", "sys/fs/cgroup/memory/job/memory.limit_in_bytes": "1100000000\n"},
	} {
		system := fstest.MapFS{"proc/self/status": {Data: []byte(status)}}
		for path, text := range files {
			system[path] = &fstest.MapFile{Data: []byte(text)}
		}
		limit.System = system
		if _, err := ampl.Parse("var x{1..4e6};", nil); err == nil || !strings.Contains(err.Error(), "not enough memory") {
			t.Errorf("capped by %s: %v", name, err)
		}
		parse(t, "var x{1..1000};", nil)
	}
}

func TestAnNLFileIsRefusedBeforeMemoryRunsOut(t *testing.T) {
	path := filepath.Join(t.TempDir(), "wide.nl")
	if err := ampl.WriteNL(path, parse(t, "var x{1..300000};", nil)); err != nil {
		t.Fatal(err)
	}
	actual := limit.System
	defer func() { limit.System = actual }()
	limit.System = fstest.MapFS{"proc/meminfo": {Data: []byte("MemAvailable:  1000 kB\n")}}
	if _, err := ampl.Load(path, nil); err == nil || !strings.Contains(err.Error(), "not enough memory") {
		t.Error(err)
	}
}

// A large domain starts in a map, and moves to an array in the middle of this recursion.
func TestALargeParamKeepsItsValues(t *testing.T) {
	p := parse(t, "param a{i in 0..2e6} := if i mod 1000 > 0 then a[i-1] + 1; var x := sum{k in 1..40} a[1000*k - 1] + sum{i in 1..39999} a[i];", nil)
	if got, want := p.Start()[0], 40*999.0+40*999*1000/2; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLoadingCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	if _, err := ampl.Parse("var x; repeat {}", &ampl.Options{Context: ctx}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

// BenchmarkLimits loads a model near each limit. Run each in a process of its own to see its memory.
func BenchmarkLimits(b *testing.B) {
	for name, text := range map[string]func() string{
		"text":    func() string { return "var x; minimize f: x" + strings.Repeat("+1", 9_900_000) + ";" },
		"members": func() string { return "var x{1..5e6}; s.t. c{i in 1..5e6}: x[i] >= 1;" },
		"terms":   func() string { return "var x{1..4.9e6}; s.t. c{i in 1..4.9e6}: sin(cos(exp(x[i]))) = 0;" },
		"params":  func() string { return "param a{i in 1..3e7} := i; var x := sum{i in 1..3e7} a[i];" },
		"sets":    func() string { return "set S := setof{i in 1..1.49e7} (i, i); var x := card(S);" },
		"lets":    func() string { return "param a{1..1e7}; let {i in 1..1e7} a[i] := i; var x := a[1];" },
	} {
		b.Run(name, func(b *testing.B) {
			model := text()
			for b.Loop() {
				debug.FreeOSMemory()
				parse(b, model, nil)
			}
			peak := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
			metrics.Read(peak)
			b.ReportMetric(float64(peak[0].Value.Uint64())/(1<<30), "GiB")
		})
	}
}

func BenchmarkCSV(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		var table strings.Builder
		table.WriteString("t,y\n")
		for i := range rows {
			fmt.Fprintf(&table, "%.4f,%.6f\n", float64(i)/1000, 1/float64(i+1))
		}
		options := &ampl.Options{DataFiles: []string{write(b, "m.csv", table.String())}}
		for name, objective := range map[string]string{"read": "sum{i in OBS} (t[i] + y[i])", "fit": "sum{i in OBS} (a*exp(-k*t[i]) + c - y[i])^2"} {
			b.Run(fmt.Sprint(name, "/", rows), func(b *testing.B) {
				for b.Loop() {
					parse(b, "set OBS; param t{OBS}; param y{OBS}; var a; var k; var c; minimize f: "+objective+";", options)
				}
			})
		}
	}
}
