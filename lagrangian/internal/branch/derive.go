package branch

import (
	"context"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/interval"
)

// This file derives the bounds that a problem does not state.

// deriveWork bounds the work of each step in deriving bounds.
const deriveWork = 1e7

// Tighten returns a part of the problem's box, which may be unbounded, that
// holds every feasible point. It is empty if there is proved to be none.
func (p *Problem) Tighten(ctx context.Context) Box { return p.propagate(ctx, math.Inf(1)) }

// propagate runs constraint propagation to a fixed point, with the objective at most cutoff.
func (p *Problem) propagate(ctx context.Context, cutoff float64) Box {
	const worthwhile = 0.01
	e, ranges := p.Program.NewEncloser(p.functions()), p.ranges(cutoff)
	box, old := slices.Clone(p.Box), slices.Clone(p.Box)
	// A bound may have to travel along a chain of constraints, one a pass.
	for range min(100+len(box), 3+int(deriveWork)/e.Work()) {
		if e.SetBox(box); !e.Narrow(box, ranges) {
			return emptyBox(len(box))
		}
		if !box.shrankFrom(old, worthwhile) || ctx.Err() != nil {
			break
		}
		copy(old, box)
	}
	return box
}

// derive returns a part of the problem's box that holds a global minimizer, unless
// none is below cutoff. It tries ever dearer ways while some side is unbounded.
func (p *Problem) derive(ctx context.Context, cutoff float64, best []float64) (box Box, work int) {
	const thickness = 1e-3
	q := *p
	onBounder := func(use func(*bounder, context.Context, Box) Box, cutoff float64) func() Box {
		return func() Box {
			b := newBounder(q.strengthen())
			defer func() { work += b.spent() }()
			b.follow(best, cutoff, cutoff)
			return use(b, ctx, slices.Clone(q.Box))
		}
	}
	steps := []func() Box{
		func() Box { return q.propagate(ctx, cutoff) },
		func() Box { return q.strengthen().propagate(ctx, cutoff) },
		func() Box { return q.confinePolynomials(ctx, cutoff) },
		// The simplex method needs a polytope with some thickness.
		onBounder((*bounder).confineByRelaxation, cutoff+thickness*max(1, math.Abs(cutoff))),
		onBounder((*bounder).shave, cutoff),
	}
	for k := 0; k < len(steps) && !q.Box.IsEmpty() && ctx.Err() == nil && work < 2*deriveWork; k++ {
		before := q.Box.infiniteEnds()
		if q.Box = steps[k](); q.Box.infiniteEnds() < before && k > 0 {
			k = -1 // a new bound gives the cheaper ways more to work on
		} else if q.Box.infiniteEnds() == 0 {
			break
		}
	}
	return q.Box, work
}

// confinePolynomials bounds the variables in which a function outgrows its range.
func (p *Problem) confinePolynomials(ctx context.Context, cutoff float64) Box {
	b, f, functions := p.Program.Rebuild()
	restater, box := b.NewRestater(p.Box), slices.Clone(p.Box)
	functions = append(functions, f)
	for k, allowed := range p.ranges(cutoff) {
		for _, sign := range [...]float64{1, -1} {
			if limit := allowed.Scale(sign).Hi; !math.IsInf(limit, 1) && !p.Program.Linear(p.function(k)) && ctx.Err() == nil {
				restater.Confine(box, functions[k], sign, limit)
			}
		}
	}
	return box
}

// An extent says that sign·x[column] ≤ limit + leak·max |xₖ|, over the columns k
// in others. Rounding leaves such a leak where a multiplier should cancel an
// unbounded column.
type extent struct {
	column            int
	sign, limit, leak float64
	others            []int
}

// confineByRelaxation minimizes and maximizes the unbounded columns over the linear relaxation.
func (b *bounder) confineByRelaxation(ctx context.Context, box Box) Box {
	const maxTries = 100 // rounds of separation for one end
	p := b.polytope
	if p == nil {
		return box
	}
	copy(b.old, box)
	if !b.findUndecided(box) || !b.enclosure.Narrow(box, b.ranges) || !b.startPolytope(box) {
		return emptyBox(len(box))
	}
	var extents []extent
	for j := range p.box {
		for _, sign := range [...]float64{1, -1} {
			for tries := 0; math.IsInf(p.box[j].Scale(sign).Hi, 1) && tries <= maxTries && b.spent() < deriveWork && ctx.Err() == nil; tries++ {
				solved, empty := p.minimize(j, -sign)
				if x, ok := p.extent(j, sign); ok && !empty {
					extents = append(extents, x)
					break
				}
				cuts := len(p.cuts)
				if empty || solved && !b.separateAlongRay() {
					return emptyBox(len(box))
				}
				if len(p.cuts) == cuts {
					break
				}
			}
		}
	}
	p.box.applyExtents(extents)
	return slices.Clone(p.box[:len(box)])
}

// separateAlongRay cuts off a vertex that is far away by planes at the nearest
// points towards it that will do. It returns false if nothing is left.
func (b *bounder) separateAlongRay() bool {
	p, point := b.polytope, make([]float64, len(b.Box))
	b.farFromVertex = true
	defer func() { b.farFromVertex = false }()
	for cuts, share := len(p.cuts), 1.0/farAway; len(p.cuts) == cuts && share <= 1; share *= 16 {
		for j := range point {
			from := p.center[j]
			if b.best != nil {
				from = b.best[j]
			}
			point[j] = clamp(from+share*(p.at(j, farAway)-from), p.box[j])
		}
		if !b.separate(point) {
			return false
		}
	}
	return true
}

// extent reads the sum of the cuts as a bound on sign·x[column].
func (p *polytope) extent(column int, sign float64) (x extent, ok bool) {
	const maxLeak = 0x1p-10
	divisor := p.sum[column].Scale(sign)
	if divisor.Contains(0) {
		return x, false
	}
	x = extent{column: column, sign: sign}
	limit, leak := interval.Point(p.sumSides.Div(divisor).Hi), interval.Interval{}
	for k, slope := range p.sum {
		slope = slope.Div(divisor).Neg()
		switch most := slope.Mul(p.box[k]).Hi; {
		case k == column:
		case math.IsInf(most, 1):
			leak, x.others = leak.Add(slope.Abs()), append(x.others, k)
		default:
			limit = limit.Add(interval.Point(most))
		}
	}
	x.limit, x.leak = limit.Hi, leak.Hi
	return x, limit.IsBounded() && leak.IsBounded() && x.leak <= maxLeak
}

// applyExtents finds the largest set of columns whose infinite ends all have an
// extent that leaks into that set alone. On it M = max |xₖ| obeys M ≤ B + leak·M,
// which bounds M, and so every extent.
func (b Box) applyExtents(extents []extent) {
	var size, leak float64
	for {
		trial := slices.Clone(b)
		for _, x := range extents {
			trial[x.column] = limited(trial[x.column], x.sign, x.limit)
		}
		count := len(extents)
		extents = slices.DeleteFunc(extents, func(x extent) bool {
			return slices.ContainsFunc(x.others, func(k int) bool { return math.IsInf(trial[k].Lo, -1) || math.IsInf(trial[k].Hi, 1) })
		})
		if len(extents) < count {
			continue
		}
		for _, x := range extents {
			for _, k := range x.others {
				size, leak = max(size, math.Abs(trial[k].Lo), math.Abs(trial[k].Hi)), max(leak, x.leak)
			}
		}
		break
	}
	largest := interval.Point(size).Div(interval.Point(1).Sub(interval.Point(leak)))
	for _, x := range extents {
		b[x.column] = limited(b[x.column], x.sign, interval.Point(x.limit).Add(largest.Scale(x.leak)).Hi)
	}
}

// shave cuts off the far part of each unbounded side, if a test of that part
// shows that it holds no better point than the rest.
func (b *bounder) shave(ctx context.Context, box Box) Box {
	const growth = 16
	point := make([]float64, len(box))
	for j := range box {
		for _, sign := range [...]float64{1, -1} {
			if !math.IsInf(box[j].Scale(sign).Hi, 1) || b.spent() > deriveWork || ctx.Err() != nil {
				continue
			}
			from := box[j].Mid()
			if b.best != nil {
				from = clamp(b.best[j], box[j])
			}
			// limitBeyond tests the part beyond so many radii, and returns the bound on sign·xⱼ that follows.
			limitBeyond := func(radii float64) float64 {
				start := sign*from + radii*max(1, math.Abs(from))
				n := &node{box: slices.Clone(box), bound: math.Inf(-1), depth: 1}
				n.box[j] = interval.AtLeast(start).Scale(sign)
				if copy(b.old, n.box); !b.round(n, point) || n.bound > b.cutoff {
					return start
				}
				return n.box[j].Scale(sign).Hi
			}
			limit := limitBeyond(farAway)
			for radii := 1.0; radii < farAway && !math.IsInf(limit, 1); radii *= growth {
				if nearer := limitBeyond(radii); nearer < limit {
					limit = nearer
					break
				}
			}
			box[j] = limited(box[j], sign, limit)
		}
	}
	return box
}

// limited returns side with its end in the direction of sign moved in to sign·x ≤ limit.
func limited(side interval.Interval, sign, limit float64) interval.Interval {
	if sign > 0 {
		return interval.Interval{Lo: side.Lo, Hi: min(side.Hi, limit)}
	}
	return interval.Interval{Lo: max(side.Lo, -limit), Hi: side.Hi}
}
