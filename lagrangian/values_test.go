package lagrangian_test

import (
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
)

// solvedGrid has the solution x[i,'a'] = i, x[i,'b, c'] = 1 and speed = 2.
func solvedGrid(t *testing.T) *lagrangian.Result {
	t.Helper()
	p, err := ampl.Parse(`set I := 1..2; set K := {'a', 'b, c'};
		param h := 0.5; param w{i in I, k in K} := if k = 'a' then i else 10*i; param unset{I}; param vast{1..1e7, 1..1e7} default 4;
		param noise{I} := Normal01();
		var x{I, K}; var speed >= 2; var drift{i in I} := noise[i];
		var fit{i in I} = h*x[i,'a']^2;
		var miss{i in I} = drift[i] - noise[i];
		minimize cost: sum{i in I, k in K} (x[i,k] - w[i,k])^2 + speed^2 + sum{i in I} miss[i]^2;
		s.t. cap{i in I}: x[i,'b, c'] <= 1;`, nil)
	if err != nil {
		t.Fatal(err)
	}
	r, err := lagrangian.Solve(t.Context(), p, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestValuesByName(t *testing.T) {
	r := solvedGrid(t)
	var readers sync.WaitGroup
	for name, want := range map[string][]float64{
		"x": {1, 1, 2, 1}, "x[*,a]": {1, 2}, " x [ 2.0 , * ] ": {2, 1}, `x[1,"b, c"]`: {1}, "speed": {2},
		"cap": {18, 38}, "cap[2].multiplier": {38}, "speed.multiplier": {-4}, "cost": {81 + 361 + 4},
		"h": {0.5}, "w[*, 'b, c']": {10, 20}, "w[2,a]": {2}, "vast[5,6]": {4}, "I": {1, 2}, "fit": {0.5, 2}, "fit[2]": {2}, "miss": {0, 0},
	} {
		readers.Go(func() {
			if got, err := r.Values(name); err != nil || !floats.EqualApprox(got, want, 1e-6) {
				t.Errorf("%s: %v, %v; want %v", name, got, err, want)
			}
		})
	}
	readers.Wait()
	x, _ := r.Value("x[2, a]")
	h, _ := r.Value("h")
	y, _ := r.Multiplier("cap[ 1 ]")
	if got := []float64{x, h, y}; !floats.EqualApprox(got, []float64{2, 0.5, 18}, 1e-6) {
		t.Error(got)
	}
}

func TestValuesExplainABadName(t *testing.T) {
	r := solvedGrid(t)
	for name, want := range map[string]string{
		"sped": "did you mean speed?", "fitt[1]": "did you mean fit?", "x": "stands for 4 values", "x[3,a]": "it has x[1,'a'] to x[2,'b, c']",
		"x[1": "has no variable", "cap[1]": "has a Multiplier", "w[1]": "takes 2 subscripts", "w[3,a]": "does not exist", "w[*,z]": "no such members",
		"K": "holds symbols", "unset": "has no value", "vast": "which is the limit", "": "has no variable",
	} {
		if _, err := r.Value(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want …%s…", name, err, want)
		}
		if h, err := r.Value("h"); h != 0.5 {
			t.Errorf("after %s, h is %v: %v", name, h, err)
		}
	}
}
