package lagrangian_test

import (
	"runtime"
	"slices"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
)

func TestConcurrentThreadsGiveTheSameIterates(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	p := must(ampl.Parse(`param n := 100;
		var y{0..n+1, 0..n+1} >= -1, <= 0.5; var u{1..n, 1..n};
		minimize f: sum{i in 1..n, j in 1..n} (cosh(y[i,j] - i*j/n^2) + u[i,j]^2);
		s.t. c{i in 1..n, j in 1..n}: 4*y[i,j] - y[i-1,j] - y[i+1,j] - y[i,j-1] - y[i,j+1] + sin(y[i,j])*exp(u[i,j])/n = u[i,j];`, nil))
	want := solve(t, p, nil, &lagrangian.Settings{Threads: 1})
	if want.Status != lagrangian.Solved {
		t.Fatal(want.Message)
	}
	for _, count := range []int{2, 3} {
		got := solve(t, p, nil, &lagrangian.Settings{Threads: count})
		if !slices.EqualFunc(got.Trace, want.Trace, func(a, b lagrangian.Iteration) bool {
			return slices.Equal(a.X, b.X) && slices.Equal(a.Multipliers, b.Multipliers)
		}) {
			t.Errorf("the iterates differ on %d threads", count)
		}
	}
}
