package theory

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// MPCCReport is what is true at a point of a problem with complementarity constraints
// 0 ≤ G ⊥ H ≥ 0, in the terms of Scheel and Scholtes.
//
// The point is weakly stationary if ∇f + Σλ∇h + Σμ∇g − Σu∇G − Σv∇H = 0, with the usual
// signs of μ, u = 0 where G > 0, and v = 0 where H > 0. The stronger classes restrict
// u and v on the biactive pairs, where G = H = 0.
type MPCCReport struct {
	// LICQ is MPCC-LICQ: the gradients of the active constraints and of the G and H that
	// vanish are independent. The products GH are left out.
	LICQ Verdict
	// W is weak stationarity. C adds uv ≥ 0; M adds u, v > 0 or uv = 0; and S adds u, v ≥ 0.
	W, C, M, S Verdict
	// Biactive names the pairs with G = H = 0.
	Biactive []string
}

// Class returns the strongest class of stationarity that holds: "S", "M", "C" or "W". It
// returns "none" if W fails, and "undetermined" if the strongest is not known.
func (r *MPCCReport) Class() string {
	if r == nil {
		return Undetermined.String()
	}
	for i, v := range []Verdict{r.S, r.M, r.C, r.W} {
		switch v.Answer {
		case Holds:
			return "SMCW"[i : i+1]
		case Undetermined:
			return Undetermined.String()
		}
	}
	return "none"
}

func (r *MPCCReport) all() []*Verdict {
	if r == nil {
		return nil
	}
	return []*Verdict{&r.LICQ, &r.W, &r.C, &r.M, &r.S}
}

var mpccNames = []string{"MPCC-LICQ", "W-stationarity", "C-stationarity", "M-stationarity", "S-stationarity"}

// summary continues the sentence on a feasible point.
func (r *MPCCReport) summary() (text string) {
	switch class := r.Class(); class {
	case "none":
		text = ". It is not even weakly stationary"
	case Undetermined.String():
	default:
		text = ". It is " + class + "-stationary"
	}
	if r != nil && r.LICQ.Answer != Undetermined {
		text += ". MPCC-LICQ " + r.LICQ.Answer.String()
	}
	return text
}

// A biactivePair holds the members −G and −H, whose multipliers are u and v.
type biactivePair struct {
	name string
	g, h *member
}

// complementarity fills in the verdicts of a problem that has pairs.
func (c *checker) complementarity(r *PointReport, l *location) {
	if len(c.model.Pairs) == 0 {
		return
	}
	report := &MPCCReport{}
	r.MPCC = report
	setAll := func(verdicts []*Verdict, v Verdict) {
		for _, each := range verdicts {
			*each = v
		}
	}
	classes := report.all()[1:]
	if reason := l.whyUndecidable(); reason != "" {
		if setAll(report.all(), undetermined("%s", reason)); r.Feasible.Answer == Fails {
			setAll(classes, verdict(Fails, r.Feasible.Certainty, "%s", reason))
		}
		return
	}
	tight, pairs, reason := c.tightened(l)
	if reason != "" {
		setAll(report.all(), undetermined("%s", reason))
		return
	}
	for _, pair := range pairs {
		report.Biactive = append(report.Biactive, pair.name)
	}
	setAll(report.all(), undetermined(outOfWork))
	c.stage(func() { report.LICQ = c.mpccLICQ(c.asBounds(tight)) })
	if !l.objectiveSmooth {
		setAll(classes, r.KKT)
		return
	}
	c.classify(report, &classSearch{checker: c, pairs: pairs, objective: c.widened(l.objective, c.tolerated.Stationarity)}, tight)
}

// tightened returns the active constraints with each G and H that vanishes as an equality, in place
// of its sign and its product. If that cannot be done, it says why.
func (c *checker) tightened(l *location) (tight family, biactive []biactivePair, reason string) {
	box, replaced := c.box(), map[[3]int]bool{}
	c.encloser.setBox(box)
	key := func(bound bool, index int, sign float64) [3]int {
		if bound {
			return [3]int{1, index, int(sign)}
		}
		return [3]int{0, index, int(sign)}
	}
	value := func(m nlp.Member) (v interval.Interval) {
		if m.IsVariable {
			v = box[m.Index]
		} else {
			v = c.encloser.value(m.Index)
		}
		return v.Sub(expr.Meant(m.Offset)).Scale(m.Sign)
	}
	for _, pair := range c.model.Pairs {
		replaced[key(false, pair.Product, 1)] = true
	}
	for k := 0; k < len(c.model.Pairs); k++ {
		pair := c.model.Pairs[k]
		if pair.Mixed { // the pair of the nearer side states the whole condition
			if k++; value(c.model.Pairs[k].G).Mid() < value(pair.G).Mid() {
				pair = c.model.Pairs[k]
			}
		}
		name, vanishing := c.model.Rows[pair.Product], family{}
		for i, side := range []nlp.Member{pair.G, pair.H} {
			if value(side).Lo > 0 {
				continue
			}
			m := &member{name: name + []string{".G", ".H"}[i], index: side.Index, sign: -side.Sign, bound: side.IsVariable, equality: true}
			if m.linear = m.bound || c.model.Functions.Linear(m.index); !c.differentiate(m) {
				return nil, nil, m.name + " is not smooth here, or not shown to be"
			}
			replaced[key(m.bound, m.index, m.sign)], m.bound = true, false
			vanishing = append(vanishing, m)
		}
		switch tight = append(tight, vanishing...); len(vanishing) {
		case 0:
			return nil, nil, "neither side of " + name + " is zero at this accuracy"
		case 2:
			biactive = append(biactive, biactivePair{name, vanishing[0], vanishing[1]})
		}
	}
	others := l.active.where(func(m *member) bool { return m.equality || !replaced[key(m.bound, m.index, m.sign)] })
	return slices.Concat(others, tight), biactive, ""
}

func (c *checker) mpccLICQ(tight family) Verdict {
	certainty := c.capped(Proved)
	for _, part := range tight.core().components() {
		certainty = min(certainty, compact(part.gradients()).certainty(Proved))
		if !c.independent(part) {
			c.attempt(witnessWork, func() { part = shrink(part, func(f family) bool { return !c.independent(f) }) })
			return verdict(Fails, min(certainty, WithinAccuracy), "%s rank %d", subject(part), c.rank(part.gradients())).about(part)
		}
	}
	return verdict(Holds, certainty, "%s", independenceWitness(tight))
}

// A sign is what a branch asks of one multiplier.
type sign int

const (
	anySign sign = iota
	nonnegative
	nonpositive
	zero
)

// A class of stationarity allows the multipliers (u, v) of a biactive pair a union of cones.
type class struct {
	requirement string
	cones       [][2]sign
}

var (
	weakClass         = class{"", [][2]sign{{anySign, anySign}}}
	clarkeClass       = class{"uv ≥ 0", [][2]sign{{nonnegative, nonnegative}, {nonpositive, nonpositive}}}
	mordukhovichClass = class{"u, v > 0 or uv = 0", [][2]sign{{nonnegative, nonnegative}, {zero, anySign}, {anySign, zero}}}
	strongClass       = class{"u, v ≥ 0", [][2]sign{{nonnegative, nonnegative}}}
)

func (k class) allows(u, v float64) bool {
	has := func(y float64, s sign) bool { return [...]bool{true, y >= 0, y <= 0, y == 0}[s] }
	return slices.ContainsFunc(k.cones, func(cone [2]sign) bool { return has(u, cone[0]) && has(v, cone[1]) })
}

// A classSearch looks for multipliers of a class by branching on the biactive pairs. Without
// MPCC-LICQ they are not unique, and the number of branches can be exponential.
type classSearch struct {
	*checker
	pairs     []biactivePair
	objective gradient
}

// classify decides the classes from the weakest up, and draws what follows from each.
func (c *checker) classify(r *MPCCReport, s *classSearch, tight family) {
	verdicts := r.all()[1:]
	for i, k := range []class{weakClass, clarkeClass, mordukhovichClass, strongClass} {
		signs := map[*member]sign{}
		for _, pair := range s.pairs {
			if len(k.cones) == 1 {
				signs[pair.g], signs[pair.h] = k.cones[0][0], k.cones[0][1]
			}
		}
		switch {
		case i > 0 && verdicts[i-1].Answer == Fails:
			*verdicts[i] = verdict(Fails, verdicts[i-1].Certainty, "it would imply %s", mpccNames[i])
		case i > 0 && len(s.pairs) == 0:
			if *verdicts[i] = r.W; r.W.Answer == Holds {
				verdicts[i].Witness = "no pair is biactive, so all the classes are the same"
			}
		default:
			c.stage(func() { *verdicts[i] = s.search(k, tight, signs) })
		}
	}
	for i, v := range slices.Backward(verdicts[1:]) {
		if v.Answer == Holds && verdicts[i].Answer != Holds {
			*verdicts[i] = verdict(Holds, v.Certainty, "follows from %s", mpccNames[i+2])
		}
	}
}

// search decides whether multipliers with the given signs can be found within the class.
func (s *classSearch) search(k class, tight family, signs map[*member]sign) Verdict {
	var f family
	place := map[*member]int{}
	for _, m := range tight {
		if signs[m] == zero {
			continue
		}
		signed := *m
		signed.equality = m.equality && signs[m] == anySign
		if signs[m] == nonpositive {
			signed.gradient = m.over(-1)
		}
		place[m], f = len(f), append(f, &signed)
	}
	in := s.containsNegative(coneOf(f), s.objective)
	switch {
	case in.Answer == Undetermined:
		return undetermined("the least residual is on the edge of what the accuracy explains")
	case in.Answer == Fails && k.requirement == "":
		return verdict(Fails, s.capped(in.certainty), "no multipliers cancel ∇f, whatever the signs of u and v")
	case in.Answer == Fails:
		return verdict(Fails, s.capped(in.certainty), "no multipliers that cancel ∇f have %s on every biactive pair", k.requirement)
	}
	multiplier := func(weights []float64, m *member) float64 {
		switch signs[m] {
		case zero:
			return 0
		case nonpositive:
			return -weights[place[m]]
		}
		return weights[place[m]]
	}
	offending := slices.IndexFunc(s.pairs, func(p biactivePair) bool {
		return !k.allows(multiplier(in.weights, p.g), multiplier(in.weights, p.h))
	})
	if offending < 0 {
		weights, _ := s.leastSquaresMultipliers(f, s.objective, dependentRidge)
		return verdict(Holds, s.capped(in.certainty), "%s", s.describe(k, func(m *member) float64 { return multiplier(weights, m) }))
	}
	pair, found := s.pairs[offending], Verdict{}
	defer func() { signs[pair.g], signs[pair.h] = anySign, anySign }()
	for i, cone := range k.cones {
		signs[pair.g], signs[pair.h] = cone[0], cone[1]
		v := s.search(k, tight, signs)
		if v.Answer == Holds {
			return v
		}
		if i == 0 || v.Answer == Undetermined {
			found = v
		}
	}
	return found
}

// describe lists the multipliers of the biactive pairs, if those of least residual are in the class.
func (s *classSearch) describe(k class, multiplier func(*member) float64) string {
	const rounding = 1e-12
	var values []string
	for _, pair := range s.pairs {
		uv := []float64{multiplier(pair.g), multiplier(pair.h)}
		for i := range uv {
			if math.Abs(uv[i]) <= rounding*math.Abs(uv[1-i]) {
				uv[i] = 0
			}
		}
		if !k.allows(uv[0], uv[1]) {
			return "some multipliers have " + k.requirement + " on every biactive pair"
		}
		values = append(values, fmt.Sprintf("(%.4g, %.4g) on %s", uv[0], uv[1], pair.name))
	}
	return strings.TrimSuffix("multipliers cancel ∇f, with (u, v) = "+list(values), ", with (u, v) = ")
}
