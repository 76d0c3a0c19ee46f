package classical

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Status says why Minimize stopped.
type Status int

// The reasons to stop.
const (
	Converged Status = iota
	IterationLimit
	Stalled
	RanAway // φ fell below −1e20, or x grew beyond all scale
	Cancelled
)

const (
	lowestValue, farthest = -1e20, 1e40

	// patience is how many steps in a row may lower neither φ nor the residuals.
	patience = 5
	// resolution is the relative change of a variable that is lost in its rounding.
	resolution = 1e-15
)

// Options say when to stop.
type Options struct {
	Tolerance     float64 // on the 2-norm of the gradient
	Feasibility   float64 // on the 2-norm of the kept equalities
	MaxIterations int
	Visit         func(x []float64) // sees the start and each iterate, if set
}

// Result is the end of a subproblem.
type Result struct {
	Status            Status
	Iterations        int
	X, Multipliers    []float64
	StartValue, Value float64 // of φ
	Stationarity      float64
}

// A Solver solves the subproblems of one run, which share a sparsity pattern.
type Solver struct {
	model  *nlp.Model
	eval   nlp.Evaluator
	system *system
	curved bool // some row may be nonlinear

	term         Term
	now, trial   *point
	held         []bool    // variables that the step leaves alone
	step         []float64 // d, then w
	correction   []float64
	meritPenalty float64 // ν in the merit function φ + ν‖h‖₂
}

// NewSolver returns a solver, or the error of kkt.New.
func NewSolver(ctx context.Context, m *nlp.Model) (*Solver, error) {
	system, err := newSystem(ctx, m)
	n, rows := m.Dims()
	s := &Solver{
		model: m, eval: m.Functions.NewEvaluator(), system: system,
		now: newPoint(n, rows), trial: newPoint(n, rows),
		held: make([]bool, n), step: make([]float64, n+rows), correction: make([]float64, n+rows),
	}
	for i := range rows {
		s.curved = s.curved || !m.Functions.Linear(i)
	}
	return s, err
}

// Minimize solves one subproblem from x, which must be within the bounds, and
// strictly feasible for a barrier. Only kept equalities use their multipliers.
func (s *Solver) Minimize(ctx context.Context, term Term, x, multipliers []float64, o Options) Result {
	s.term, s.meritPenalty = term, 0
	copy(s.now.x, x)
	copy(s.now.y, multipliers)
	r := Result{Status: Stalled}
	defined := s.evaluate(s.now) && s.differentiate(s.now)
	if r.StartValue = s.now.value; defined {
		r.Status, r.Iterations = s.iterate(ctx, o)
	}
	if (r.Status == IterationLimit || r.Status == Stalled) && nlp.SupNorm(s.now.x) >= max(1, nlp.SupNorm(x))/resolution {
		r.Status = RanAway // so far that rounding holds the steps back
	}
	r.X, r.Multipliers = slices.Clone(s.now.x), slices.Clone(s.now.y)
	r.Value, r.Stationarity = s.now.value, s.stationarity()
	return r
}

func (s *Solver) iterate(ctx context.Context, o Options) (_ Status, iterations int) {
	leastResidual, leastValue, idle := math.Inf(1), s.now.value, 0
	for ; ; iterations++ {
		if o.Visit != nil {
			o.Visit(s.now.x)
		}
		switch {
		case s.now.value <= lowestValue && !s.bounded() || nlp.SupNorm(s.now.x) >= farthest:
			return RanAway, iterations
		case s.converged(o):
			return Converged, iterations
		case ctx.Err() != nil:
			return Cancelled, iterations
		case iterations >= o.MaxIterations:
			return IterationLimit, iterations
		case !s.findStep(ctx):
			return Stalled, iterations
		}

		if residual := s.stationarity() + s.now.residual; residual < leastResidual {
			leastResidual, idle = residual, 0
		}
		if s.now.value < leastValue-rounding*math.Abs(leastValue) {
			leastValue, idle = s.now.value, 0
		}
		if idle++; idle > patience || s.stepIsLost() {
			return s.finish(o), iterations
		}
		moved, gained := s.search()
		if !moved {
			s.evaluate(s.now)
			return s.finish(o), iterations
		}
		if gained {
			idle = 0
		}
	}
}

// bounded reports whether every variable has both its bounds, so that φ cannot run away.
func (s *Solver) bounded() bool { return nlp.Finite(s.model.Lower...) && nlp.Finite(s.model.Upper...) }

func (s *Solver) converged(o Options) bool {
	return s.stationarity() <= o.Tolerance && s.now.residual <= o.Feasibility
}

// findStep computes Newton's step on the face of the box that it does not leave.
func (s *Solver) findStep(ctx context.Context) bool {
	for j, g := range s.now.gradient {
		s.held[j] = s.pinned(j, -g)
	}
	for {
		s.load()
		s.setRightSide()
		if !s.factor(ctx) || !s.system.solve(s.step) {
			return false
		}
		blocked := false
		for j, held := range s.held {
			if !held && s.pinned(j, s.step[j]) {
				s.held[j], blocked = true, true
			}
		}
		if !blocked {
			return true
		}
	}
}

func (s *Solver) setRightSide() {
	clear(s.step)
	for j, g := range s.now.gradient {
		if !s.held[j] {
			s.step[j] = -g
		}
	}
	for i, c := range s.now.c {
		if s.kept(i) {
			s.step[len(s.held)+i] = s.model.RowLower[i] - c
		}
	}
}

func (s *Solver) stepIsLost() bool {
	for j, xj := range s.now.x {
		if math.Abs(s.step[j]) > resolution*math.Abs(xj) {
			return false
		}
	}
	return true
}

// finish ends a subproblem whose x can improve no further. Near the limit the
// estimates ψ′ magnify the rounding in x by ψ″, so that the gradient cannot
// vanish. If the step predicted no more than rounding, x is as good as it gets,
// and the multipliers that the step predicts are free of that noise.
func (s *Solver) finish(o Options) Status {
	p, n := s.now, len(s.held)
	if !s.stepIsLost() && -s.meritSlope() > s.noise() {
		return Stalled
	}
	floats.Add(p.y, s.step[n:])
	for j, curvature := range p.boundCurvature {
		p.z[j] += curvature * s.step[j]
	}
	if s.differentiate(p) && s.converged(o) {
		return Converged
	}
	return Stalled
}
