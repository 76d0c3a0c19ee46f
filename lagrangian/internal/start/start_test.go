package start

import (
	"math"
	"slices"
	"testing"
)

func TestRepairFindsTheDomain(t *testing.T) {
	free := func(n int) (lower, upper []float64) {
		return slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n)
	}
	for name, c := range map[string]struct {
		n       int
		defined func(x []float64) bool
	}{
		"all positive": {50, func(x []float64) bool { return slices.Min(x) > 0 }},
		"all distinct": {50, func(x []float64) bool { return len(slices.Compact(slices.Sorted(slices.Values(x)))) == len(x) }},
		"beyond one":   {1, func(x []float64) bool { return x[0] > 1 }},
		"negative":     {1, func(x []float64) bool { return x[0] < 0 }},
	} {
		lower, upper := free(c.n)
		x := make([]float64, c.n)
		if tries, ok := Repair(x, lower, upper, Margin, c.defined); !ok || tries == 0 || !c.defined(x) {
			t.Errorf("%s: %v after %d tries", name, x, tries)
		}
	}
	x := []float64{0, 7, 0.5}
	if tries, ok := Repair(x, []float64{0, 0, 0}, []float64{math.Inf(1), 5, 1}, Margin, func([]float64) bool { return true }); !ok || tries != 0 ||
		!slices.Equal(x, []float64{0.01, 4.95, 0.5}) {
		t.Errorf("pushed to %v after %d tries", x, tries)
	}
}

func TestOtherStartsDifferAndKeepToTheBox(t *testing.T) {
	lower, upper, seen := []float64{0, -1, 2}, []float64{math.Inf(1), -0.9, 2}, map[float64]bool{}
	for k := range 60 {
		x := Other([]float64{0, 5, 2}, lower, upper, k)
		if !(x[0] > 0 && -1 < x[1] && x[1] < -0.9 && x[2] == 2) || seen[x[0]] {
			t.Errorf("start %d is %v", k, x)
		}
		seen[x[0]] = true
	}
}
