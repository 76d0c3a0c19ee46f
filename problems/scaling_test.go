package problems_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/problems"
)

// BenchmarkContour shows how the default method scales on a banded problem.
// The peak is all that the process has taken from the system, reading the model
// included, so the sizes must run in increasing order.
func BenchmarkContour(b *testing.B) {
	for _, n := range []float64{2000, 20_000, 200_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			p, err := problems.Load("contour-2000", &ampl.Options{Params: map[string]float64{"n": n}})
			if err != nil {
				b.Fatal(err)
			}
			iterations := 0
			for b.Loop() {
				r, err := lagrangian.Solve(b.Context(), p, nil, nil)
				if err != nil || r.Status != lagrangian.Solved {
					b.Fatal(r, err)
				}
				iterations += r.Inner
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(iterations)/float64(b.N), "iterations")
			b.ReportMetric(1e3*b.Elapsed().Seconds()/float64(iterations), "ms/iteration")
			b.ReportMetric(float64(memory.Sys)/1e6, "peak-MB")
		})
	}
}
