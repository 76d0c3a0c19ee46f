package theory

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A minor of analytic functions is zero everywhere or almost nowhere. So a random
// point shows the rank near x however far it lies, if the functions are analytic
// all the way to it. The far samples bring out terms that rounding hides nearby,
// such as 1e-20·x². Nothing is known of Go functions, so their samples stay near.
var (
	analyticDistances = []float64{0.1, 1, 0.01, 10, 0.1, 1, 0.01, 10, 0.1, 1, 0.01, 10, 1e3, 1e6, 1e12, 1e24}
	opaqueDistances   = []float64{1e-2, 1e-2, 1e-3, 1e-3}
)

// A sample is a point, with the gradients there of the rows that are analytic
// all the way from x.
type sample struct {
	x         []float64
	gradients map[int]gradient
}

// A sampler draws samples as they are needed.
type sampler struct {
	x         []float64
	rows      []int
	encloser  encloser
	random    *rand.Rand
	distances []float64 // still to be drawn
	samples   []sample
}

func (c *checker) newSampler(f family) *sampler {
	s := &sampler{x: c.x, random: rand.New(rand.NewPCG(c.seed, 1)), distances: opaqueDistances}
	for _, m := range f.nonlinear() {
		s.rows = append(s.rows, m.index)
	}
	s.rows = slices.Compact(s.rows)
	s.encloser = newEncloser(c.model, s.rows, c.budget)
	if c.analytic {
		s.distances = analyticDistances
	}
	return s
}

// all yields the samples, drawing more when those at hand have been seen.
func (s *sampler) all(yield func(sample) bool) {
	for seen := 0; seen < len(s.samples) || len(s.distances) > 0; {
		if seen == len(s.samples) {
			s.draw(perturb(s.random, s.x, s.distances[0]))
			s.distances = s.distances[1:]
		} else if seen++; !yield(s.samples[seen-1]) {
			return
		}
	}
}

// draw takes the sample z for the rows that reach it. For the others it pulls
// back the variables that lead to a kink or the edge of a domain.
func (s *sampler) draw(z []float64) {
	const attempts, far = 60, 1e3
	for attempt := range attempts {
		reached, singularVariables := s.reach(z)
		if len(reached) > 0 && (attempt == 0 || len(singularVariables) == 0) {
			s.take(slices.Clone(z), reached)
		}
		if len(singularVariables) == 0 {
			return
		}
		for _, j := range singularVariables {
			step := (z[j] - s.x[j]) / 2
			if math.Abs(step) > far*magnitude(s.x[j]) {
				step /= far
			}
			z[j] = s.x[j] + step
		}
	}
}

// reach returns the rows that are analytic from x to z, and the variables that stop the rest.
func (s *sampler) reach(z []float64) (reached, singularVariables []int) {
	g, ok := s.encloser.(*intervalEncloser)
	if !ok {
		return s.rows, nil
	}
	box := around(s.x, 0)
	for j := range box {
		box[j] = box[j].Hull(interval.Point(z[j]))
	}
	g.setBox(box)
	for k, row := range s.rows {
		if g.Analytic(k) {
			reached = append(reached, row)
		} else {
			singularVariables = append(singularVariables, g.Offenders(k)...)
		}
	}
	slices.Sort(singularVariables)
	return reached, slices.Compact(singularVariables)
}

func (s *sampler) take(z []float64, rows []int) {
	s.encloser.setBox(around(z, 0))
	taken := sample{x: z, gradients: map[int]gradient{}}
	for _, row := range rows {
		if g, ok := s.encloser.gradient(row); ok {
			taken.gradients[row] = g
		}
	}
	s.samples = append(s.samples, taken)
}

// of returns a family's gradients at the sample, up to sign, if it has them all.
func (z sample) of(f family) ([]gradient, bool) {
	rows := f.gradients()
	for i, m := range f {
		if m.linear {
			continue
		}
		var ok bool
		if rows[i], ok = z.gradients[m.index]; !ok {
			return nil, false
		}
	}
	return rows, true
}

// constantRank decides whether a family keeps near x the rank that it has at x.
// Rank cannot drop, so the only question is whether it rises.
func (c *checker) constantRank(f family) Verdict {
	a := c.equilibrate(f.gradients())
	rank, certainty := c.scaledRank(a), a.certainty(c.capped(Proved))
	switch {
	case rank == len(f):
		return verdict(Holds, certainty, "the gradients of %v are independent", f).about(f)
	case len(f.nonlinear()) == 0:
		return verdict(Holds, Proved, "linear constraints (%v) keep their rank", f).about(f)
	case rank == len(a.columns):
		return verdict(Holds, certainty, "the gradients of %v have rank %d, the most that their variables allow", f, rank).about(f)
	}
	samples := 0
	for z := range c.sampler.all {
		rows, ok := z.of(f)
		if !ok {
			continue
		}
		samples++
		if risen := c.rank(rows); risen > rank {
			v := verdict(Fails, min(certainty, WithinAccuracy), "%s rank %d here and %d at %s", subject(f), rank, risen, nlp.Abridge(z.x))
			v.Sample = z.x
			return v.about(f)
		}
	}
	switch {
	case !c.analytic:
		return undetermined("%s rank %d here and at %d points nearby, but a small rise would not show in Go functions", subject(f), rank, samples).about(f)
	case samples == 0:
		return undetermined("no sample was found up to which %v are analytic", f).about(f)
	case c.confined(f) || c.samplesTooNear(f):
		return undetermined("a kink or the edge of a domain keeps the samples of %v too near to show a rise", f).about(f)
	}
	return verdict(Holds, Evidence, "%s rank %d here and at %d samples", subject(f), rank, samples).about(f)
}

// confined reports whether a domain keeps some variable of f near x in every sample. A term of
// high order in that variable could then stay below rounding, as x⁹ does beside √(0.01² − x²).
func (c *checker) confined(f family) bool {
	const visible = 1e-9 // the slope of the highest term must reach this
	g, degree := c.sampler.encloser.(*intervalEncloser), 2.0
	for _, m := range f.nonlinear() {
		degree = max(degree, g.Degree(g.place[m.index]))
	}
	farEnough := math.Pow(visible, 1/(degree-1))
	return slices.ContainsFunc(variables(f.nonlinear().gradients()), func(j int) bool {
		return !slices.ContainsFunc(c.sampler.samples, func(z sample) bool {
			_, whole := z.of(f)
			return whole && math.Abs(z.x[j]-c.x[j]) >= farEnough*magnitude(c.x[j])
		})
	})
}

// samplesTooNear reports whether the samples that all of f reach are shown to be blind:
// some members have a rank farther out that they have at none of those.
func (c *checker) samplesTooNear(f family) bool {
	for far := range c.sampler.all {
		var reaching family
		reaches := make([]bool, len(f))
		for i, m := range f {
			if _, reaches[i] = far.of(family{m}); reaches[i] {
				reaching = append(reaching, m)
			}
		}
		if len(reaching) == len(f) {
			continue
		}
		rows, _ := far.of(reaching)
		rank := c.rank(rows)
		if !slices.ContainsFunc(c.sampler.samples, func(z sample) bool {
			rows, whole := z.of(f)
			return whole && c.scaledRank(c.equilibrate(rows).pick(reaches)) >= rank
		}) {
			return true
		}
	}
	return false
}

func subject(f family) string {
	if len(f) == 1 {
		return fmt.Sprintf("the gradient of %v has", f)
	}
	return fmt.Sprintf("the gradients of %v have", f)
}
