package classical

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	armijo   = 1e-4
	halvings = 100

	// rounding is the relative rise of the merit function that Armijo's test
	// forgives. Without it the last, tiny steps of a late subproblem are refused.
	rounding = 1e-12

	// toBoundary is the share of the way to the boundary that a barrier step may go.
	toBoundary = 0.9
	// overshoot is the share by which a penalty step passes an edge.
	overshoot = 1e-4
	// reach limits a step to this multiple of max(1, ‖x‖∞).
	reach = 10
)

func (s *Solver) merit(p *point) float64 { return p.value + s.meritPenalty*p.residual }

func (s *Solver) noise() float64 { return rounding * (1 + math.Abs(s.now.value) + s.meritPenalty) }

// meritSlope returns the slope of φ + ν‖h‖₂ along the step, with a ν high
// enough to make it negative.
func (s *Solver) meritSlope() float64 {
	p, n := s.now, len(s.held)
	slope, needed := floats.Dot(p.gradient, s.step[:n]), 0.0
	for i, y := range p.y {
		if s.kept(i) {
			slope -= y * s.system.rowSlope(i, s.step)
			needed = math.Hypot(needed, y+s.step[n+i])
		}
	}
	if p.residual > 0 {
		needed = max(needed, 2*slope/p.residual)
	}
	s.meritPenalty = max(needed, (s.meritPenalty+needed)/2)
	return slope - s.meritPenalty*p.residual
}

// search moves along the step by halving until Armijo's test passes. It reports
// whether it moved, and whether that gained more than rounding or met an edge.
func (s *Solver) search() (moved, gained bool) {
	slope := s.meritSlope()
	before, noise := s.merit(s.now), s.noise()
	alpha := min(1, reach*max(1, nlp.SupNorm(s.now.x))/nlp.SupNorm(s.step[:len(s.held)]))
	edge := s.stepToEdge()
	if s.term.interior {
		alpha, edge = min(alpha, toBoundary*edge), 0
	}
	for range halvings {
		if s.try(alpha, before+armijo*alpha*slope+noise) {
			s.now, s.trial = s.trial, s.now
			return true, alpha == edge || s.merit(s.now) < before-noise
		}
		if alpha > edge {
			alpha = max(alpha/2, edge) // cross the first edge, so that the next step knows of it
		} else {
			alpha /= 2
		}
	}
	return false, false
}

// stepToEdge returns the α at which the step first meets a bound, or the side
// of a linearized inequality from within. For a penalty it is just beyond.
func (s *Solver) stepToEdge() float64 {
	m, edge := s.model, math.Inf(1)
	limit := func(v, slope, lower, upper float64) {
		switch {
		case slope < 0 && v > lower:
			edge = min(edge, (lower-v)/slope)
		case slope > 0 && v < upper:
			edge = min(edge, (upper-v)/slope)
		}
	}
	for j, xj := range s.now.x {
		limit(xj, s.step[j], m.Lower[j], m.Upper[j])
	}
	for i, c := range s.now.c {
		if m.RowLower[i] < c && c < m.RowUpper[i] {
			limit(c, s.system.rowSlope(i, s.step), m.RowLower[i], m.RowUpper[i])
		}
	}
	if s.term.interior {
		return edge
	}
	return edge * (1 + overshoot)
}

// try reports whether x + αd, or failing that its second-order correction, has
// a merit of at most the target. It leaves that point in s.trial.
func (s *Solver) try(alpha, target float64) bool {
	p, n := s.trial, len(s.held)
	floats.AddScaledTo(p.x, s.now.x, alpha, s.step[:n])
	floats.AddScaledTo(p.y, s.now.y, alpha, s.step[n:])
	acceptable := func() bool {
		if !s.term.interior {
			nlp.Clip(p.x, s.model.Lower, s.model.Upper)
		}
		return s.evaluate(p) && s.merit(p) <= target && s.differentiate(p)
	}
	return acceptable() || (s.curved && !math.IsNaN(p.f) && s.correct(alpha) && acceptable())
}

// correct moves the trial point back by what the rows' curvature added to their
// linear prediction. Without it, steps along a narrow curved valley stay short.
func (s *Solver) correct(alpha float64) bool {
	n := len(s.held)
	clear(s.correction)
	for i, present := range s.system.present {
		if present {
			s.correction[n+i] = s.now.c[i] + alpha*s.system.rowSlope(i, s.step) - s.trial.c[i]
		}
	}
	if !nlp.Finite(s.correction...) || !s.system.solve(s.correction) {
		return false
	}
	floats.Add(s.trial.x, s.correction[:n])
	return floats.Norm(s.correction[:n], 2) <= alpha*floats.Norm(s.step[:n], 2)
}
