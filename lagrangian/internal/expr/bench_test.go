package expr

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

// hardSpheres builds: minimize z subject to |Pᵢ|² = 1 and Pᵢ·Pⱼ ≤ z.
func hardSpheres(dim, points int) *Program {
	b := NewBuilder()
	z, terms := b.Var(dim*points), make([]Node, dim)
	dot := func(i, j int) Node {
		for k := range dim {
			terms[k] = b.Mul(b.Var(dim*i+k), b.Var(dim*j+k))
		}
		return b.Sum(terms...)
	}
	var rows []Node
	for i := range points {
		rows = append(rows, b.Sub(dot(i, i), b.Const(1)))
	}
	for i := range points {
		for j := i + 1; j < points; j++ {
			rows = append(rows, b.Sub(dot(i, j), z))
		}
	}
	return b.Compile(dim*points+1, z, rows)
}

// hardSpheresByHand writes the rows and the Lagrangian's gradient, in R³.
func hardSpheresByHand(c, gradient, x, y []float64) {
	points, z := len(x)/3, len(x)-1
	clear(gradient)
	gradient[z] = 1
	row := points
	for i := range points {
		p, gp := (*[3]float64)(x[3*i:]), (*[3]float64)(gradient[3*i:])
		c[i] = p[0]*p[0] + p[1]*p[1] + p[2]*p[2] - 1
		for k := range 3 {
			gp[k] += 2 * y[i] * p[k]
		}
		for j := i + 1; j < points; j++ {
			q := (*[3]float64)(x[3*j:])
			c[row] = p[0]*q[0] + p[1]*q[1] + p[2]*q[2] - x[z]
			if w := y[row]; w != 0 {
				gq := (*[3]float64)(gradient[3*j:])
				for k := range 3 {
					gp[k] += w * q[k]
					gq[k] += w * p[k]
				}
				gradient[z] -= w
			}
			row++
		}
	}
}

// BenchmarkHardSpheres times values and a Lagrangian gradient for 200 points,
// beside a loop written for this problem alone.
func BenchmarkHardSpheres(b *testing.B) {
	p, random := hardSpheres(3, 200), rand.New(rand.NewPCG(1, 2))
	x, gradient, c := make([]float64, p.nVars), make([]float64, p.nVars), make([]float64, p.nRows)
	for j := range x {
		x[j] = random.NormFloat64()
	}
	for _, percent := range []int{3, 100} {
		y := make([]float64, p.nRows)
		for i := range y {
			y[i] = indicator(random.IntN(100) < percent)
		}
		e := p.NewEvaluator()
		b.Run(fmt.Sprintf("active=%d%%/program", percent), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				e.Values(c, x)
				e.Gradient(gradient, 1, y)
			}
		})
		b.Run(fmt.Sprintf("active=%d%%/by-hand", percent), func(b *testing.B) {
			for b.Loop() {
				hardSpheresByHand(c, gradient, x, y)
			}
		})
	}
}

// BenchmarkCompile builds and compiles 20,100 rows, and ten times as many.
func BenchmarkCompile(b *testing.B) {
	for _, points := range []int{200, 634} {
		b.Run(fmt.Sprintf("points=%d", points), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				hardSpheres(3, points)
			}
		})
	}
}
