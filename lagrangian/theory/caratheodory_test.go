package theory_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/auglag/auglag/lagrangian/theory"
)

func TestCaratheodoryKeepsTheSumTheSignsAndIndependence(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, terms := rapid.IntRange(1, 4).Draw(t, "n"), make([]theory.Term, rapid.IntRange(1, 12).Draw(t, "terms"))
		for i := range terms {
			scale := rapid.SampledFrom([]float64{1, 1, 1e-6, 1e6}).Draw(t, "scale")
			terms[i] = theory.Term{Coefficient: float64(rapid.IntRange(0, 5).Draw(t, "coefficient")) / scale}
			if terms[i].Free = rapid.Bool().Draw(t, "free"); terms[i].Free {
				terms[i].Coefficient -= 2 / scale
			}
			for range n {
				terms[i].Vector = append(terms[i].Vector, scale*float64(rapid.IntRange(-2, 2).Draw(t, "entry")))
			}
		}
		r := theory.Caratheodory(terms...)
		if r.Table().Err() != nil {
			t.Fatal(r)
		}
		combination := func(coefficients []float64) []float64 {
			sum := make([]float64, n)
			for i, term := range terms {
				floats.AddScaled(sum, coefficients[i], term.Vector)
			}
			return sum
		}
		for _, step := range r.Steps {
			if !floats.EqualApprox(combination(step.Coefficients), r.Sum, 1e-9) || floats.Norm(combination(step.Dependence), 2) > 1e-6 || step.Dropped == nil {
				t.Fatal(r)
			}
		}

		sum, units := make([]float64, n), []float64{}
		for _, term := range r.Kept {
			floats.AddScaled(sum, term.Coefficient, term.Vector)
			units = append(units, floats.ScaleTo(make([]float64, n), 1/floats.Norm(term.Vector, 2), term.Vector)...)
			if term.Coefficient < 0 && !term.Free {
				t.Fatal(r)
			}
		}
		if !floats.EqualApprox(sum, r.Sum, 1e-9) || len(r.Kept) > n || len(units) > 0 && !(mat.Cond(mat.NewDense(len(r.Kept), n, units), 2) < 1e6) {
			t.Fatal(r)
		}
	})
}
