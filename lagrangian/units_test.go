package lagrangian_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/units"
)

// inOtherUnits multiplies the objective by 10^±(6..10), each row by 10^(−8..8) and each variable
// by 10^(−6..6), as far as the way names them. It also returns the way back for a point.
func inOtherUnits(p *lagrangian.Problem, way string, random *rand.Rand) (*lagrangian.Problem, func([]float64) []float64) {
	m := (*nlp.Handle)(p).Model()
	u := units.Ones(m)
	if strings.Contains(way, "objective") {
		u.F = math.Pow10((6 + random.IntN(5)) * (2*random.IntN(2) - 1))
	}
	for i := 0; i < len(u.Rows) && strings.Contains(way, "rows"); i++ {
		u.Rows[i] = math.Pow10(random.IntN(17) - 8)
	}
	for j := 0; j < len(u.X) && strings.Contains(way, "variables"); j++ {
		u.X[j] = math.Pow10(random.IntN(13) - 6)
	}
	scaled := u.Scale(m)
	return (*lagrangian.Problem)(nlp.NewHandle(scaled.Model)), scaled.OriginalX
}

// Most of these have several local minimizers, so the path itself must not depend on the units.
func TestTheSameAnswerInAnyUnits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for name, p := range map[string]*lagrangian.Problem{
		"greedy-2": catalogue("greedy-2"), "greedy-3": catalogue("greedy-3"), "greedy-4": catalogue("greedy-4"), "greedy-5": catalogue("greedy-5"),
		"rosen-suzuki": catalogue("rosen-suzuki"), "post-office": catalogue("post-office"), "klee-minty": catalogue("klee-minty"),
		"waves":       model(`var x := 1; var y := 2; minimize f: sin(3*x)*cos(2*y) + (x^2 + y^2)/50; s.t. c: x + y^2 >= 2;`),
		"lower level": must(model(`var x := 3; var y := 1; minimize f: x^3 + x + y^2; s.t. sign: x >= 0.5; s.t. link: y = x + 1;`).WithLowerLevel("sign")),
		"crowded":     model(`var x{1..40}; minimize f: sum{i in 1..40} (x[i] - i/20)^2; s.t. c{i in 1..40, j in 1..i-1}: x[i] + x[j] <= 1;`),
	} {
		want := solve(t, p, nil, nil)
		for range 4 {
			restated, back := inOtherUnits(p, "objective, rows and variables", random)
			r := solve(t, restated, nil, nil)
			wantStatus(t, r, lagrangian.Solved)
			wantNear(t, name, 1e-6, back(r.X), want.X...)
		}
	}
	for _, offset := range []string{"1e3", "-1e9", "1e13"} {
		r := solve(t, model(`var x := -1.2; var y := 1; minimize f: 100*(y - x^2)^2 + (1 - x)^2 + `+offset+`; s.t. c: x^2 + y^2 <= 9;`), nil, nil)
		wantStatus(t, r, lagrangian.Solved)
		wantNear(t, "with the constant "+offset, 1e-6, r.X, 1, 1)
	}
}
