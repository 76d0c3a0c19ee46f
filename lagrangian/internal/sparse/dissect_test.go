package sparse

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// geometric joins random points of the unit cube that are close, about 12 to each.
func geometric(n int) *system {
	r, s := seeded(n), &system{n: n}
	points, radius := make([][3]float64, n), math.Cbrt(3/float64(n))
	for i := range points {
		p := [3]float64{r.Float64(), r.Float64(), r.Float64()}
		for j, q := range points[:i] {
			if x, y, z := p[0]-q[0], p[1]-q[1], p[2]-q[2]; x*x+y*y+z*z < radius*radius {
				s.add(i, j, 1)
			}
		}
		points[i] = p
	}
	return s
}

func TestSeparatorsSeparate(t *testing.T) {
	var finder separator
	for seed := range 60 {
		r := seeded(seed)
		s := []*system{randomSystem(r, 1+r.IntN(600), r.IntN(4)), geometric(50 + 9*seed), sideBySide(laplacian(2+seed/4, 2), 1+seed%5)}[seed%3]
		p := core(adjacency(s.n, s.rows, s.cols), nil)
		side, _ := finder.find(t.Context(), &p.weightedGraph, true)
		if side == nil && p.nodes() > 50 {
			t.Errorf("seed %d: no separator among %d nodes", seed, p.nodes())
		}
		for v, own := range side {
			for _, u := range p.of(int32(v)) {
				if own+side[u] == 1 {
					t.Fatalf("seed %d: the edge %d, %d joins the two sides", seed, v, u)
				}
			}
		}
	}
}

func TestDissectionOfGrids(t *testing.T) {
	for _, c := range []struct {
		*system
		share float64 // of the flops of minimum degree
	}{{laplacian(150, 2), 0.8}, {laplacian(20, 3), 0.5}, {saddle(laplacian(14, 3), 1), 0.6}, {geometric(6000), 0.7}} {
		o := newOrdering(c.n, c.rows, c.cols, nil)
		_, plain, _ := o.inStages(t.Context(), nil)
		if _, dissected, _ := o.dissected(t.Context()); dissected.flops > c.share*plain.flops {
			t.Errorf("order %d: %.3g flops, and %.3g by minimum degree", c.n, dissected.flops, plain.flops)
		}
	}
}

// On a mesh without symmetry, the levels of a search are far from flat.
func TestMultilevelBeatsLevelsOnAnIrregularMesh(t *testing.T) {
	s := geometric(6000)
	var finder separator
	p := core(adjacency(s.n, s.rows, s.cols), nil)
	if _, levelsSuffice := finder.find(t.Context(), &p.weightedGraph, true); levelsSuffice {
		t.Error("a level of the search was as good")
	}
}

func TestDissectionOrdersEveryGraph(t *testing.T) {
	clique := &system{n: 250}
	for i := range clique.n {
		for j := range i {
			clique.add(i, j, 1)
		}
	}
	for _, s := range []*system{
		{n: 500}, arrow(900, 1), laplacian(900, 1), clique, sideBySide(clique, 4),
		sideBySide(laplacian(3, 2), 100), randomSystem(seeded(1), 900, 2),
	} {
		o := newOrdering(s.n, s.rows, s.cols, nil)
		order, _, err := o.dissected(t.Context())
		if slices.Sort(order); err != nil || len(slices.Compact(order)) != s.n {
			t.Errorf("order %d: no permutation, error %v", s.n, err)
		}
	}
}

func TestDissectionWaitsUntilItCanPay(t *testing.T) {
	if after := controlKKT(2000, 0).analyze().factors.dissectAfter; after < 1000 {
		t.Errorf("a band would be dissected after %g factorizations", after)
	}
	s := laplacian(16, 3)
	f, want, x := s.analyze(), randomVector(seeded(1), s.n), make([]float64, s.n)
	first := f.Flops()
	for range 12 {
		_, _ = f.Factor(t.Context(), s.values)
		if f.Solve(x, s.times(want)); !floats.EqualApprox(x, want, 1e-9) {
			t.Fatalf("wrong solution after %d factorizations", f.factorizations)
		}
	}
	if f.Flops() > 0.7*first {
		t.Errorf("%.3g flops at first, and %.3g in the end", first, f.Flops())
	}
}

func TestDissectionIsCancelled(t *testing.T) {
	s := laplacian(60, 2)
	o := newOrdering(s.n, s.rows, s.cols, nil)
	ctx := &expiring{Context: t.Context(), lasts: 2}
	if _, _, err := o.dissected(ctx); !errors.Is(err, context.Canceled) || ctx.asked.Load() > 20 {
		t.Errorf("error %v after %d looks at the context", err, ctx.asked.Load())
	}
}

func BenchmarkOrder(b *testing.B) {
	for name, s := range map[string]*system{"grid2": laplacian(300, 2), "grid3": laplacian(26, 3), "mesh3": geometric(10000)} {
		o := newOrdering(s.n, s.rows, s.cols, nil)
		b.Run(name+"/degree", func(b *testing.B) {
			for b.Loop() {
				_, planned, _ := o.inStages(b.Context(), nil)
				b.ReportMetric(planned.flops, "flops")
			}
		})
		b.Run(name+"/dissection", func(b *testing.B) {
			for b.Loop() {
				_, planned, _ := o.dissected(b.Context())
				b.ReportMetric(planned.flops, "flops")
			}
		})
	}
}
