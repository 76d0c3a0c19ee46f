package ampl_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/corpus"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// families are models whose size is the param n.
var families = map[string]string{
	"spheres": `param n; var p{i in 1..n, k in 1..3} := sin(3*i + k); var z;
		minimize f: z;
		s.t. unit{i in 1..n}: sum{k in 1..3} p[i,k]^2 = 1;
		s.t. apart{i in 1..n, j in i+1..n}: sum{k in 1..3} p[i,k]*p[j,k] <= z;`,
	"recurrence": `param n; param h := 1/(n-1);
		param seed{i in 0..n} := if i = 0 then 173437 else 16807*seed[i-1] mod 2147483647;
		param w{i in 1..n} := if i <= 2 then 1 + (i-1)*h else 2*w[i-1] - w[i-2] + h^2*sin(w[i-1]);
		param y{i in 1..n} := w[i]*(0.9 + 0.2*seed[i]/2147483647);
		var x{i in n..1 by -1} := y[i];
		minimize f: sum{i in 1..n} (x[i] - y[i])^2;
		s.t. ode{i in 2..n-1}: x[i+1] - 2*x[i] + x[i-1] = h^2*sin(x[i]);`,
}

func sized(n int) *ampl.Options { return &ampl.Options{Params: map[string]float64{"n": float64(n)}} }

func BenchmarkLoadCorpus(b *testing.B) {
	for _, row := range corpus.Table(b, "large.tsv") {
		b.Run(row["name"], func(b *testing.B) {
			for b.Loop() {
				if _, err := ampl.Load(corpus.Path(b, "cute", row["name"]+".mod"), nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// Each family comes at two sizes, with constraints in the ratio 1 to 10.
func BenchmarkLoadGrowth(b *testing.B) {
	for _, test := range []struct {
		family string
		n      int
	}{{"spheres", 200}, {"spheres", 634}, {"recurrence", 20_000}, {"recurrence", 200_000}} {
		b.Run(fmt.Sprint(test.family, "-", test.n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				parse(b, families[test.family], sized(test.n))
			}
		})
	}
}

// BenchmarkSpheres takes the values and the Lagrangian's gradient, with every
// multiplier nonzero, from the model and from a loop written by hand.
func BenchmarkSpheres(b *testing.B) {
	m := (*nlp.Handle)(parse(b, families["spheres"], sized(200))).Model()
	n, rows := m.Dims()
	c, g, want, y := make([]float64, rows), make([]float64, n), make([]float64, n), floats.Span(make([]float64, rows), 1, 2)
	spheresByHand(c, want, m.Start, y)
	b.Run("model", func(b *testing.B) {
		b.ReportAllocs()
		e := m.Functions.NewEvaluator()
		for b.Loop() {
			e.Values(c, m.Start)
			e.Gradient(g, 1, y)
		}
		if !floats.EqualApprox(g, want, 1e-10) {
			b.Error("the two gradients differ")
		}
	})
	b.Run("hand", func(b *testing.B) {
		for b.Loop() {
			spheresByHand(c, g, m.Start, y)
		}
	})
}

func spheresByHand(c, g, x, y []float64) {
	last := len(x) - 1
	points := last / 3
	clear(g)
	slope, row := 1.0, points
	for i := range points {
		p, gp := x[3*i:3*i+3], g[3*i:3*i+3]
		c[i] = p[0]*p[0] + p[1]*p[1] + p[2]*p[2] - 1
		for k := range 3 {
			gp[k] += 2 * y[i] * p[k]
		}
		for j := i + 1; j < points; j++ {
			q, gq, weight := x[3*j:3*j+3], g[3*j:3*j+3], y[row]
			c[row] = p[0]*q[0] + p[1]*q[1] + p[2]*q[2] - x[last]
			for k := range 3 {
				gp[k] += weight * q[k]
				gq[k] += weight * p[k]
			}
			slope -= weight
			row++
		}
	}
	g[last] = slope
}
