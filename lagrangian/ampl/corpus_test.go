package ampl_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/corpus"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

func TestCorpusAtTheStart(t *testing.T) {
	for _, row := range corpus.Table(t, "start.tsv") {
		t.Run(row["name"], func(t *testing.T) {
			p, err := ampl.Load(corpus.Path(t, "cute", row["name"]+".mod"), nil)
			if feature := row["refuse"]; feature != "-" {
				if err == nil || !strings.Contains(err.Error(), feature) {
					t.Errorf("got %v, want a refusal of %q", err, feature)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			n, m := p.Dims()
			v := atStart(t, p)
			for column, got := range map[string]float64{
				"variables": float64(n), "constraints": float64(m), "objective": v.Objective, "violation": v.Violation,
			} {
				if row[column] == "NA" {
					continue
				}
				const rounding = 1e-14 // some violations are nothing else
				if want := row.Float(t, column); !(math.Abs(got-want) <= 1e-8*math.Abs(want)+rounding) {
					t.Errorf("%s: got %v, want %v", column, got, want)
				}
			}
		})
	}
}

// smallModels calls visit with each model of small.tsv and global.tsv.
func smallModels(t *testing.T, visit func(t *testing.T, m *nlp.Model)) {
	for folder, table := range map[string]string{"cute": "small.tsv", "global": "global.tsv"} {
		for _, row := range corpus.Table(t, table) {
			t.Run(row["name"], func(t *testing.T) {
				p, err := ampl.Load(corpus.Path(t, folder, row["name"]+".mod"), nil)
				if err != nil {
					t.Fatal(err)
				}
				visit(t, (*nlp.Handle)(p).Model())
			})
		}
	}
}

// Along a random direction from a random point near the start, where a kink is
// unlikely, each derivative must match the slope of the one below it.
func TestCorpusDerivatives(t *testing.T) {
	smallModels(t, func(t *testing.T, m *nlp.Model) {
		random := rand.New(rand.NewPCG(1, 2))
		n, rows := m.Dims()
		x, v, y := make([]float64, n), make([]float64, n), make([]float64, rows)
		for j, start := range m.Start {
			size := 1e-2 * min(math.Abs(start)+0.1, m.Upper[j]-m.Lower[j]+1e-3)
			x[j] = min(max(start, m.Lower[j]), m.Upper[j]-2*size) + size*(0.5+random.Float64())
			v[j] = size * random.NormFloat64()
		}
		for i := range y {
			y[i] = random.NormFloat64()
		}
		const sigma = 0.7
		e := m.Functions.NewEvaluator()
		values := func(x []float64) []float64 {
			c := make([]float64, rows+1)
			f := e.Values(c[:rows], x)
			c[rows] = sigma*f + floats.Dot(y, c[:rows])
			return c
		}
		gradient := func(x []float64) []float64 {
			g := make([]float64, n)
			values(x)
			e.Gradient(g, sigma, y)
			return g
		}

		g := gradient(x)
		jacobian := make([]float64, len(m.Functions.JacobianPattern().Column))
		e.Jacobian(jacobian, nil)
		hessian := make([]float64, len(m.Functions.HessianPattern().Column))
		e.Hessian(hessian, sigma, y)
		product := make([]float64, n)
		e.PrepareProducts(sigma, y)
		e.HessianProduct(product, v)

		first := append(multiply(m.Functions.JacobianPattern(), jacobian, v, false), floats.Dot(g, v))
		compareSlopes(t, "Jacobian and gradient", first, values, x, v)
		compareSlopes(t, "Hessian", multiply(m.Functions.HessianPattern(), hessian, v, true), gradient, x, v)
		compareSlopes(t, "Hessian product", product, gradient, x, v)
	})
}

func multiply(p *nlp.Pattern, entries, v []float64, symmetric bool) []float64 {
	product := make([]float64, len(p.Start)-1)
	for i := range product {
		for k := p.Start[i]; k < p.Start[i+1]; k++ {
			j := p.Column[k]
			product[i] += entries[k] * v[j]
			if symmetric && j != i {
				product[j] += entries[k] * v[i]
			}
		}
	}
	return product
}

// compareSlopes passes each component that some step's central difference of f confirms.
func compareSlopes(t *testing.T, what string, slopes []float64, f func([]float64) []float64, x, v []float64) {
	t.Helper()
	confirmed := make([]bool, len(slopes))
	for _, h := range []float64{1e-1, 1e-2, 1e-3, 1e-4, 1e-5} {
		ahead := f(floats.AddScaledTo(make([]float64, len(x)), x, h, v))
		behind := f(floats.AddScaledTo(make([]float64, len(x)), x, -h, v))
		for i, slope := range slopes {
			rounding := 1e-13 * (1 + math.Abs(ahead[i]))
			confirmed[i] = confirmed[i] || math.Abs((ahead[i]-behind[i])/(2*h)-slope) <= 1e-6*math.Abs(slope)+10*rounding
		}
	}
	for i, ok := range confirmed {
		if !ok {
			t.Errorf("%s: no difference confirms component %d, which is %v", what, i, slopes[i])
			return
		}
	}
}

func TestComplementarityCorpusLoads(t *testing.T) {
	for _, row := range corpus.Table(t, "macmpec.tsv") {
		var files []string
		for name := range strings.FieldsSeq(row["files"]) {
			files = append(files, corpus.Path(t, "macmpec", name))
		}
		if _, err := ampl.Load(files[0], &ampl.Options{DataFiles: files[1:]}); err != nil {
			t.Errorf("%s: %v", row["name"], err)
		}
	}
}
