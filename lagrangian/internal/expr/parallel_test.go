package expr

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/threads"
)

// everything returns all that an evaluator computes at two points, the second of which is singular for many functions.
func everything(p *Program, x, y []float64) (all []float64) {
	e, wanted := p.NewEvaluator(), make([]bool, p.nRows)
	for i := range wanted {
		wanted[i] = y[i] != 0
	}
	zeros := slices.Clone(x)
	clear(zeros[:len(x)/2])
	for _, at := range [][]float64{x, zeros} {
		c, gradient := make([]float64, p.nRows), make([]float64, p.nVars)
		jacobian, hessian := make([]float64, len(p.JacobianPattern().Column)), make([]float64, len(p.HessianPattern().Column))
		all = append(all, e.Values(c, at))
		e.Jacobian(jacobian, wanted)
		e.Gradient(gradient, 1, y)
		e.Hessian(hessian, 1, y)
		all = slices.Concat(all, c, jacobian, gradient, hessian)
	}
	return all
}

// Threads compute the steps of a run in any order.
func TestNoStepReadsItsOwnRun(t *testing.T) {
	for seed := range uint64(300) {
		g := newGenerator(seed, 3, false)
		p, from := g.Compile(3, g.Unary(Sin, g.Unary(Sin, g.expression(4))), nil), int32(0)
		for _, to := range p.runs {
			for k := from; k < to; k++ {
				if s := &p.steps[k]; s.op != Sum && max(s.a, s.b, s.c) >= 3+from {
					t.Fatalf("seed %d: step %d reads a step of its run", seed, k)
				}
				p.inputs(&p.steps[k], func(slot int32) {
					if slot >= 3+from {
						t.Fatalf("seed %d: step %d reads slot %d", seed, k, slot)
					}
				})
			}
			from = to
		}
	}
}

func TestConcurrentEvaluationHasTheSameBits(t *testing.T) {
	const n, m = 30_000, 40_000
	g := newGenerator(1, n, false)
	rows := make([]Node, m)
	for i := range rows {
		if g.pool = g.pool[max(0, len(g.pool)-12):]; i%4 == 0 { // neighbouring rows share subexpressions
			g.pool = []Node{g.Var(g.IntN(n)), g.Var(g.IntN(n)), g.Var(g.IntN(n))}
		}
		rows[i] = g.Sum(g.expression(3), g.Unary(Sin, g.Mul(g.Var(i%n), g.Var((i/n+7*i+1)%n))))
	}
	dense := mat.NewDense(2000, 130, g.vector(2000*130))
	dense.Scale(0.01, dense)
	for name, p := range map[string]*Program{"random": g.Compile(n, rows[0], rows), "spheres": hardSpheres(3, 300), "panels": exponentials(dense)} {
		x, y := g.vector(p.nVars), g.vector(p.nRows)
		for i := 0; i < len(y); i += 3 {
			y[i] = 0
		}
		want := everything(p, x, y)
		for _, count := range []int{2, 3} {
			shared := p.ForRun(threads.With(t.Context(), count), nil).(*Program)
			if shared.threads < 2 {
				t.Fatalf("%s is too small for threads", name)
			}
			if !slices.EqualFunc(everything(shared, x, y), want, func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }) {
				t.Errorf("%s differs on %d threads", name, count)
			}
		}
	}
}
