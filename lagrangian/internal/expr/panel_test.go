package expr

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// exponentials returns the Program whose rows are exp(aₖᵀx), for the rows aₖ of a.
func exponentials(a *mat.Dense) *Program {
	m, n := a.Dims()
	b, rows := NewBuilder(), make([]Node, m)
	for k := range rows {
		var terms []Node
		for j, v := range a.RawRowView(k) {
			if v != 0 {
				terms = append(terms, b.Mul(b.Const(v), b.Var(j)))
			}
		}
		rows[k] = b.Unary(Exp, b.Sum(terms...))
	}
	return b.Compile(n, b.Const(0), rows)
}

// lowerDistance returns the 1-norm of the lower triangle of want less the sparse got.
func lowerDistance(want *mat.Dense, pattern *nlp.Pattern, got []float64) (sum float64) {
	for i := range len(pattern.Start) - 1 {
		row := slices.Clone(want.RawRowView(i)[:i+1])
		for at, j := range pattern.Row(i) {
			row[j] -= got[pattern.Start[i]+at]
		}
		sum += floats.Norm(row, 1)
	}
	return sum
}

func TestPanelsMatchTheClosedForm(t *testing.T) {
	const m, n = 701, 203
	random := rand.New(rand.NewPCG(1, 2))
	for name, has := range map[string]func(k, j int) bool{
		"dense":      func(_, _ int) bool { return true },
		"with zeros": func(_, _ int) bool { return random.IntN(3) > 0 },
		"banded":     func(k, j int) bool { return j >= k/6 && j < k/6+80 },
		"two blocks": func(k, j int) bool { return k%2 == j%2 },
	} {
		a := mat.NewDense(m, n, nil)
		a.Apply(func(k, j int, _ float64) float64 {
			if has(k, j) {
				return random.NormFloat64()
			}
			return 0
		}, a)
		p := exponentials(a)
		if len(p.hessian().panels) == 0 {
			t.Fatalf("%s: no panels", name)
		}
		e, pattern := p.NewEvaluator(), p.HessianPattern()
		x, y, c, got := make([]float64, n), make([]float64, m), make([]float64, m), make([]float64, len(pattern.Column))
		for range 2 {
			for j := range x {
				x[j] = random.NormFloat64() / 20
			}
			for k := range y {
				y[k] = float64(random.IntN(5) - 2)
			}
			e.Values(c, x)
			e.Hessian(got, 1, y)
			var scaled, want mat.Dense
			scaled.Apply(func(k, _ int, v float64) float64 { return y[k] * c[k] * v }, a)
			want.Mul(a.T(), &scaled)
			if off := lowerDistance(&want, pattern, got); !(off < 1e-7) {
				t.Fatalf("%s: the Hessian is off by %g", name, off)
			}
		}
		if allocations := testing.AllocsPerRun(1, func() { e.Hessian(got, 1, y) }); allocations != 0 {
			t.Errorf("%s: %v allocations", name, allocations)
		}

		y[0] = math.Inf(1)
		e.Hessian(got, 1, y)
		for i := range n {
			for at, j := range pattern.Row(i) {
				v := got[pattern.Start[i]+at]
				if touched := a.At(0, i)*a.At(0, j) != 0; math.IsNaN(v) || math.IsInf(v, 0) != touched {
					t.Fatalf("%s: with one infinite weight, entry (%d, %d) is %v", name, i, j, v)
				}
			}
		}
	}
}

func TestHessianSizeCountsOverlappingTermsOnce(t *testing.T) {
	const n, width = 3000, 50
	b, terms := NewBuilder(), make([]Node, n-width+1)
	for k := range terms {
		window := make([]Node, width)
		for j := range window {
			window[j] = b.Var(k + j)
		}
		terms[k] = b.Unary(Exp, b.Sum(window...))
	}
	p := b.Compile(n, b.Sum(terms...), nil)
	const band = n*width - width*(width-1)/2
	if size, entries := p.HessianSize(), len(p.HessianPattern().Column); size != band || entries != band {
		t.Errorf("HessianSize = %d and the pattern has %d entries, want %d", size, entries, band)
	}
}
