package expr

import (
	"maps"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/interval"
)

// A logCollector writes a function as a remainder plus Σ ℓ·log s, with one
// combination ℓ for each s.
type logCollector struct {
	*Restater
	logs      map[Node]combination // by s
	remainder combination
	merged    bool // whether two terms in some x·log s met

	terms   []Node
	dropped interval.Interval // what the terms leave out
}

// CollectLogs returns a function that is below f by no more than rounding, with
// logarithms of quotients split and like terms in x·log s collected. In entropies
// and free energies these terms are large and nearly cancel. It returns false if
// there is nothing to collect.
func (r *Restater) CollectLogs(f Node) (minorant Node, ok bool) {
	r.budget = restateBudget
	c := &logCollector{Restater: r, logs: map[Node]combination{}, remainder: combination{}}
	for n, weight := range r.combine(f).sorted {
		c.collect(n, weight)
	}
	if r.budget < 0 || !c.merged {
		return 0, false
	}
	c.terms = append(c.terms, c.rounded(c.remainder, one))
	for _, s := range slices.Sorted(maps.Keys(c.logs)) {
		c.emit(s, c.logs[s])
	}
	if !c.dropped.IsBounded() {
		return 0, false
	}
	return r.intern(Sum, 0, append(c.terms, r.Const(c.dropped.Lo))...), true
}

// collect files the term weight·n under its logarithms if it is a product with
// a combination of them, and otherwise in the remainder.
func (c *logCollector) collect(n Node, weight interval.Interval) {
	if c.op(n) == Mul {
		args := c.arguments(n)
		for i := range 2 {
			logs := c.combine(args[i])
			if slices.ContainsFunc(logs.nodes(), func(n Node) bool { return c.op(n) != Log }) {
				continue
			}
			factor := c.combine(args[1-i])
			for log, w := range logs.sorted {
				c.file(c.arguments(log)[0], factor, weight.Mul(w))
			}
			return
		}
	}
	c.remainder.add(n, weight)
}

// file adds weight·factor·log s.
func (c *logCollector) file(s Node, factor combination, weight interval.Interval) {
	splits := func(n Node) bool { return c.positive(n) && c.op(n) != Const } // a constant's logarithm would be rounded
	if args := c.arguments(s); c.spend(1) && c.op(s) == Div && splits(args[0]) && splits(args[1]) {
		c.file(args[0], factor, weight)
		c.file(args[1], factor, weight.Neg())
		return
	}
	if c.logs[s] == nil {
		c.logs[s] = combination{}
	}
	for x, w := range factor {
		_, met := c.logs[s][x]
		c.merged = c.merged || met
		c.logs[s].add(x, weight.Mul(w))
	}
}

// emit adds the term ℓ·log s. It takes out as much as it can of s·log s, which is convex.
func (c *logCollector) emit(s Node, l combination) {
	log, parts := c.Unary(Log, s), c.combine(s)
	share := math.Inf(1)
	for x, w := range parts.sorted {
		if ratio := l[x].Mid() / w.Mid(); math.Abs(ratio) < math.Abs(share) {
			share = ratio
		}
	}
	if share != 0 && !math.IsInf(share, 0) && c.budget >= 0 {
		c.terms = append(c.terms, c.Mul(c.Const(share), c.Mul(s, log)))
		for x, w := range parts {
			l.add(x, w.Scale(-share))
		}
	}
	c.terms = append(c.terms, c.Mul(c.rounded(l, c.ranges[s].Log()), log))
}

// rounded returns an expression for l with its weights rounded and the negligible
// ones left out. It adds the difference, times a factor in scale, to dropped.
func (c *logCollector) rounded(l combination, scale interval.Interval) Node {
	const negligible = 1e-12
	var terms []Node
	for x, w := range l.sorted {
		weight, value := w.Mid(), c.ranges[x]
		if x == 0 {
			x, value = c.Const(1), one
		}
		if w.Mul(value).Mul(scale).Magnitude() < negligible {
			weight = 0
		}
		c.dropped = c.dropped.Add(w.Sub(interval.Point(weight)).Mul(value).Mul(scale))
		terms = append(terms, c.Mul(c.Const(weight), x))
	}
	return c.Sum(terms...)
}
