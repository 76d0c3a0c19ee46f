// Package global runs the searches of the global methods: one branch and bound
// for each subproblem of the outer loop, and one on the problem itself, which
// keeps the best feasible point and proves the bound. It holds their budgets.
package global

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/auglag/auglag/lagrangian/internal/branch"
	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	// A search closes its gap to searchShare of the tolerance. That leaves room
	// to return a KKT point, if it is within kktShare of the least value found.
	searchShare = 0.9
	kktShare    = (1 - searchShare) / 2

	// Budgets, in the operations that branch.Search.Work counts: for a whole
	// run with no other limit, for a subproblem, and for the problem's own search
	// between subproblems.
	runWork        = 3e9
	subproblemWork = 1e7
	turnWork       = 5e6
)

// Options are the tolerances and limits of a Solver, and its local method.
type Options struct {
	Gap, Feasibility float64
	// MaxBoxes limits the search on the problem. If it is 0, the limit is the
	// context's deadline, or else runWork.
	MaxBoxes  int
	KeepBoxes bool

	// Local solves a variant of the model from its start. X is nil if it cannot start there.
	Local func(*nlp.Model) nlp.Point
	// IsKKT is the optimality test of the local methods.
	IsKKT func(nlp.Point) bool
}

// A Solver serves one run of a global method.
type Solver struct {
	Options
	model   *nlp.Model
	problem *branch.Problem
	omega   branch.Box // the box of the subproblems

	search    *branch.Search // on the problem itself
	examined  boxLog
	iterate   nlp.Point // the outer loop's last
	kkt       nlp.Point // the best KKT point met
	kktValue  float64
	dualTried bool // whether its multipliers have been used for a bound

	limit          branch.Budget // of the search on the problem
	subproblemWork float64
}

// New checks that a model can be searched, and starts the search from x.
func New(ctx context.Context, m *nlp.Model, x []float64, o Options) (*Solver, error) {
	program, ok := m.Functions.(*expr.Program)
	switch {
	case !ok:
		return nil, errors.New("plain Go functions cannot be evaluated over intervals: state the problem as model text, or use multistart")
	case m.Project != nil:
		return nil, errors.New("a set given by its projection cannot be cut into boxes: state it as constraints, or use multistart")
	}
	p := &branch.Problem{
		Program: program, Box: branch.NewBox(m.Lower, m.Upper),
		RowLower: m.RowLower, RowUpper: m.RowUpper, Feasibility: o.Feasibility,
	}
	s := &Solver{
		Options: o, model: m, problem: p, kktValue: math.Inf(1), subproblemWork: subproblemWork,
		iterate: nlp.Point{Y: make([]float64, len(m.Rows))}, limit: branch.Budget{Boxes: cmp.Or(o.MaxBoxes, math.MaxInt), Work: math.Inf(1)},
	}
	if _, timed := ctx.Deadline(); o.MaxBoxes == 0 && !timed {
		s.limit.Work = runWork
	}
	p.Box = p.Tighten(ctx)
	s.search = s.newSearch(p, s.polish, &s.examined)
	if !s.Infeasible() {
		s.search.Offer(x)
	}
	if s.setOmega(); !s.Infeasible() && ctx.Err() == nil {
		s.search.Offer(s.polish(x))
		s.advance(ctx, turnWork, 1)
		s.setOmega()
	}
	return s, nil
}

func (s *Solver) newSearch(p *branch.Problem, improve func([]float64) []float64, examined *boxLog) *branch.Search {
	options := branch.Options{Improve: improve}
	if s.KeepBoxes {
		options.Visit = examined.add
	}
	return branch.New(p, options)
}

// setOmega makes Ω the stated box, with each missing bound set some way outside
// the derived one, so that it never takes a constraint's multiplier. A bound that
// could not be derived stays infinite.
func (s *Solver) setOmega() {
	const share = 0.1
	derived, best := s.search.Root(), s.Best()
	s.omega = branch.NewBox(s.model.Lower, s.model.Upper)
	empty := derived.IsEmpty()
	for j, stated := range s.omega {
		side := interval.Empty()
		if !empty {
			side = derived[j]
		}
		if best != nil {
			side = side.Hull(interval.Point(best[j]))
		}
		if side.IsEmpty() {
			return
		}
		margin := share * max(1, side.Width())
		if !side.IsBounded() {
			margin = share * max(1, math.Abs(side.Mid()))
		}
		if math.IsInf(stated.Lo, -1) {
			s.omega[j].Lo = side.Lo - margin
		}
		if math.IsInf(stated.Hi, 1) {
			s.omega[j].Hi = side.Hi + margin
		}
	}
}

// Bounds returns the corners of Ω, the box of the subproblems.
func (s *Solver) Bounds() (lower, upper []float64) { return s.omega.Corners() }

// Best returns the best feasible point met, or nil.
func (s *Solver) Best() []float64 {
	x, _ := s.search.Best()
	return x
}

// Infeasible reports whether the problem is proved to have no feasible point.
func (s *Solver) Infeasible() bool { return math.IsInf(s.search.Bound(), 1) }

// Finished reports whether the search on the problem has nothing left to do.
func (s *Solver) Finished() bool { return s.search.Finished(s.Gap) }

// Resume shows the search on the problem an iterate of the outer loop, and gives it a turn.
func (s *Solver) Resume(ctx context.Context, iterate nlp.Point) {
	s.iterate = iterate
	s.offer(iterate)
	s.advance(ctx, turnWork, 1)
}

// advance lets the search on the problem do about that much more work, toward a
// share of the tolerance.
func (s *Solver) advance(ctx context.Context, work, share float64) {
	tolerance := share * searchShare * s.Gap
	if s.search.Boxes() == 0 {
		s.search.Run(ctx, tolerance, branch.Budget{Boxes: 1, Work: work})
	}
	if !s.search.Finished(tolerance) && s.kkt.X != nil && !s.dualTried && ctx.Err() == nil {
		s.search.BoundByDuality(ctx, s.kkt.X, s.kkt.Y)
		s.dualTried = true
	}
	s.search.Run(ctx, tolerance, branch.Budget{Boxes: s.limit.Boxes - s.search.Boxes(), Work: min(work, s.limit.Work-float64(s.search.Work()))})
}

// offer shows the search a point, and remembers it if it is the best KKT point.
func (s *Solver) offer(p nlp.Point) {
	if value := s.search.Offer(p.X); value < s.kktValue && s.IsKKT(p) {
		s.dualTried = s.dualTried && branch.RelativeGap(s.kktValue, value) <= kktShare*s.Gap
		s.kkt, s.kktValue = p, value
	}
}

// polish returns the end of a local solve of the problem from x, or nil.
func (s *Solver) polish(x []float64) []float64 { return s.solveFrom(x).X }

func (s *Solver) solveFrom(x []float64) nlp.Point {
	m := *s.model
	m.Start, m.StartMultipliers, m.LowerLevel = x, nil, nil
	m.Lower, m.Upper = s.omega.Corners()
	found := s.Local(&m)
	if found.X != nil {
		m.Enter(found.X)
		s.offer(found)
	}
	return found
}
