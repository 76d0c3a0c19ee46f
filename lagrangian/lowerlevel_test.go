package lagrangian_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian"
)

func TestProjections(t *testing.T) {
	project := func(p lagrangian.Projection, x ...float64) []float64 { p(x); return x }
	wantNear(t, "outside the ball", 1e-15, project(lagrangian.Ball(5, 1, 1), 7, 9), 4, 5)
	wantNear(t, "inside the ball", 0, project(lagrangian.Ball(1), 0.1, 0.2), 0.1, 0.2)
	wantNear(t, "simplex", 1e-15, project(lagrangian.Simplex(1), 1, -3, 0.5), 0.75, 0, 0.25)
	wantNear(t, "simplex from afar", 0, project(lagrangian.Simplex(2), 1e30, 0), 2, 0)
}

func TestProjectionSets(t *testing.T) {
	p := model(`var x{1..3}; minimize f: sum{i in 1..3} (x[i] - i)^2; s.t. tie: x[1] = x[2];`)
	size := math.Sqrt(13.5)
	for _, method := range []lagrangian.Method{nil, lagrangian.Algencan{}, lagrangian.Regularized{}} {
		ball := solve(t, must(p.WithSet(lagrangian.Ball(1))), method, tight)
		wantStatus(t, ball, lagrangian.Solved)
		wantNear(t, "x on the ball", 1e-7, ball.X, 1.5/size, 1.5/size, 3/size)
		for _, it := range ball.Trace {
			if floats.Norm(it.X, 2) > 1+1e-14 {
				t.Errorf("iterate %d left the ball: %v", it.K, it.X)
			}
		}
		simplex := solve(t, must(p.WithSet(lagrangian.Simplex(3))), method, tight)
		wantStatus(t, simplex, lagrangian.Solved)
		wantNear(t, "x and λ on the simplex", 1e-7, slices.Concat(simplex.X, simplex.Multipliers), 0.5, 0.5, 2, -1)
	}
}

// With the sign condition unpenalized, the plain method has nowhere to run.
func TestLowerLevelConstraintsAreNeverLeft(t *testing.T) {
	p := model(`var x := 3; var y := 1; minimize f: x^3 + x + y^2; s.t. sign{1..1}: x >= 0; s.t. link: y = x + 1;`)
	r := solve(t, must(p.WithLowerLevel("sign")), lagrangian.Algencan{}, tight)
	wantStatus(t, r, lagrangian.Solved)
	wantNear(t, "x, μ and λ", 1e-6, slices.Concat(r.X, r.Multipliers), 0, 1, 3, -2)
	for _, it := range r.Trace {
		if it.X[0] < -1e-8 {
			t.Errorf("iterate %d left the lower-level set: %v", it.K, it.X)
		}
	}
}

func TestBadLowerLevelSets(t *testing.T) {
	p := catalogue("greedy-3")
	_, err := p.WithSet(lagrangian.Ball(1, 0, 0, 0))
	wantError(t, err, "2 coordinates")
	_, err = p.WithSet(lagrangian.Simplex(-1))
	wantError(t, err, "positive total")
	_, err = p.WithSet(func(x []float64) { x[2] = 0 })
	wantError(t, err, "panic in the projection")
	_, err = must(p.WithBounds([]float64{0}, nil)).WithSet(lagrangian.Ball(1))
	wantError(t, err, "bounds")
	_, err = p.WithLowerLevel("curv")
	wantError(t, err, `"curv"`)
}
