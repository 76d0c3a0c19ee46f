package lagrangian

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/branch"
	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/interval"
)

const (
	defaultGap = 1e-4

	// A search aims this far inside the tolerance. That leaves room to return a
	// KKT point in place of a slightly lower, slightly less feasible one.
	aim = 0.9

	// Budgets, in the operations that branch.Search.BoxWork counts: for a whole
	// run with no other limit, for a subproblem, and for the problem's own search
	// between subproblems.
	runWork        = 3e8
	subproblemWork = 1e6
	turnWork       = 5e5

	// maxLocalSteps limits the local solves that propose points.
	maxLocalSteps = 200
)

// globalRun is one run of Global or GlobalRegularized.
type globalRun struct {
	*run
	program *expr.Program
	omega   branch.Box // the box of the subproblems

	search      *branch.Search // on the problem itself
	certificate Certificate
	maxBoxes    int
	kkt         point // the best KKT point met
	kktValue    float64

	local          InnerSolver
	subproblemWork float64
}

func solveGlobally(r *run, m Global, rule RegularizationRule) (outcome, error) {
	own := thesisIngredients(r, rule)
	own.Tolerance = func(Trace) float64 { return r.settings.Optimality / 10 }
	in := m.or(own)
	if err := cmp.Or(in.check(), checkNonNegative("Gap", m.Gap), checkNonNegative("MaxBoxes", float64(m.MaxBoxes))); err != nil {
		return outcome{}, err
	}
	g := &globalRun{
		run: r, local: in.Inner, subproblemWork: subproblemWork, kktValue: math.Inf(1),
		certificate: Certificate{Tolerance: cmp.Or(m.Gap, defaultGap)},
	}
	if err := g.prepare(m.MaxBoxes); err != nil {
		return outcome{}, err
	}
	in.Inner = g.minimizeGlobally
	if err := g.iterate(in); err != nil {
		return outcome{}, err
	}
	g.advance(math.MaxInt, 1)
	g.refine()
	return g.finish(), nil
}

// prepare checks that the problem can be searched, and sets up the search.
func (g *globalRun) prepare(maxBoxes int) error {
	m := g.problem.model()
	program, ok := m.Functions.(*expr.Program)
	switch {
	case !ok:
		return errors.New("plain Go functions cannot be evaluated over intervals: state the problem as model text, or use multistart")
	case m.Project != nil:
		return errors.New("a set given by its projection cannot be cut into boxes: state it as constraints, or use multistart")
	}
	p := &branch.Problem{
		Program: program, Box: branch.NewBox(m.Lower, m.Upper),
		RowLower: m.RowLower, RowUpper: m.RowUpper, Feasibility: g.settings.Feasibility,
	}
	box := p.Tighten()
	if j := slices.IndexFunc(box, func(side interval.Interval) bool { return !side.IsBounded() }); j >= 0 && !box.IsEmpty() {
		return unboundedBox(m.Variables[j], box[j])
	}
	g.program, g.omega, p.Box = program, withMargins(box, p.Box), box

	options := branch.Options{Improve: g.polish}
	if g.settings.KeepInner {
		options.Visit = g.certificate.keep
	}
	g.search, g.maxBoxes = branch.New(p, options), cmp.Or(maxBoxes, math.MaxInt)
	if _, timed := g.ctx.Deadline(); !timed && maxBoxes == 0 {
		g.maxBoxes = boxesFor(runWork, g.search)
	}
	return nil
}

func unboundedBox(variable string, side interval.Interval) error {
	missing := "lower"
	if !math.IsInf(side.Lo, -1) {
		missing = "upper"
	}
	return fmt.Errorf("variable %s has no %s bound, and none could be derived from the constraints. On an unbounded box "+
		"a greedy subproblem may have no global minimizer (Remark 2.6.1 of the thesis): bound the variable, or use multistart", variable, missing)
}

// withMargins returns the stated box, with each missing bound set some way
// outside the derived one, so that it never takes a constraint's multiplier.
func withMargins(derived, stated branch.Box) branch.Box {
	const share = 0.1
	box := slices.Clone(stated)
	for j, side := range derived {
		margin := share * max(1, side.Width())
		if math.IsInf(box[j].Lo, -1) {
			box[j].Lo = side.Lo - margin
		}
		if math.IsInf(box[j].Hi, 1) {
			box[j].Hi = side.Hi + margin
		}
	}
	return box
}

func boxesFor(work float64, s *branch.Search) int { return max(1, int(work)/s.BoxWork()) }

// advance lets the search on the problem examine about that many more boxes,
// toward a share of the tolerance.
func (g *globalRun) advance(boxes int, share float64) {
	g.search.Run(g.ctx, share*aim*g.certificate.Tolerance, min(boxes, g.maxBoxes-g.search.Boxes()))
}

// refine gives one more turn to an objective smaller than 1, for which the gap is
// absolute, in the hope of closing it relative to the objective too.
func (g *globalRun) refine() {
	const smallest = 1e-3
	if _, value := g.search.Best(); math.Abs(value) < 1 {
		g.advance(boxesFor(turnWork, g.search), max(math.Abs(value), smallest))
	}
}

func (g *globalRun) provedInfeasible() bool { return math.IsInf(g.search.Bound(), 1) }

// iterate runs the outer loop to its own end, or until it has nothing to add:
// the search on the problem is over and the subproblems are too hard to certify.
func (g *globalRun) iterate(in Ingredients) error {
	start := g.start
	g.model.Enter(start.x)
	if !g.provedInfeasible() {
		g.search.Offer(start.x)
		g.search.Offer(g.polish(start.x))
		g.advance(boxesFor(turnWork, g.search), 1)
	}
	if best, _ := g.search.Best(); best != nil && g.checkStart(start.x) != nil {
		start.x = best
	}
	if g.provedInfeasible() || g.ctx.Err() != nil || g.checkStart(start.x) != nil {
		g.recordStart()
		return nil
	}
	loop := newOuterLoop(g.run, in)
	loop.converged = func(it Iteration) bool {
		g.offer(it.point())
		g.advance(boxesFor(turnWork, g.search), 1)
		return loop.isKKT(it) || g.provedInfeasible() || !it.InnerCertificate.Certified && g.search.Finished(g.certificate.Tolerance)
	}
	_, err := loop.solve(start)
	return err
}

// offer shows the search a point, and remembers it if it is the best KKT point.
func (g *globalRun) offer(p point) {
	if value := g.search.Offer(p.x); value < g.kktValue && g.judge.assess(p.x, p.multipliers, g.settings).passed {
		g.kkt, g.kktValue = p, value
	}
}

// polish returns the end of a local solve of the problem from x, or nil.
func (g *globalRun) polish(x []float64) []float64 {
	m := *g.problem.model()
	m.Start, m.StartMultipliers, m.LowerLevel = x, nil, nil
	m.Lower, m.Upper = g.omega.Corners()
	settings := Settings{Feasibility: g.settings.Feasibility / 10, Optimality: g.settings.Optimality / 100, MaxOuter: maxLocalSteps, MaxInner: maxLocalSteps}
	found, err := Solve(g.ctx, newProblem(&m), Default{}, &settings)
	if err != nil { // x is outside a function's domain
		return nil
	}
	g.evaluations.Add(int64(found.Evaluations))
	m.Enter(found.X)
	g.offer(point{found.X, found.Multipliers, found.Rho})
	return found.X
}

// answer returns the point to report, and its value if it is feasible.
func (g *globalRun) answer() (point, float64) {
	best, value := g.search.Best()
	if best == nil {
		return g.best.point(), value
	}
	nearlyBest := func() bool { return branch.RelativeGap(g.kktValue, value) <= (1-aim)/2*g.certificate.Tolerance }
	if !nearlyBest() {
		g.polish(best)
		best, value = g.search.Best()
	}
	if nearlyBest() {
		return g.kkt, g.kktValue
	}
	return point{x: best, multipliers: g.trace.Last().Multipliers, rho: g.trace.Last().Rho}, value
}

// finish makes the outcome from what the search proved.
func (g *globalRun) finish() outcome {
	c := &g.certificate
	answer, value := g.answer()
	end := outcome{point: answer, certificate: c}
	c.complete(g.search, value, g.model.Sense)
	boxes := fmt.Sprintf("boxes examined: %d", c.Boxes)
	switch {
	case c.Certified:
		end.status = Solved
		end.message = fmt.Sprintf("certified global: no feasible point passes %.10g, gap %.2g ≤ %.2g (%s)", c.Bound, c.Gap, c.Tolerance, boxes)
		if !g.judge.assess(end.x, end.multipliers, g.settings).passed {
			end.message += "; no multipliers were found that pass the KKT test there"
		}
		return end
	case g.provedInfeasible():
		end.status, end.message = Infeasible, "proved infeasible: no point meets the bounds and constraints with every function defined ("+boxes+")"
		return end
	case g.search.Finished(aim * c.Tolerance):
		end.status, end.message = Failed, "a box too small to split keeps the gap open, as at a pole, a jump or the edge of a domain"
	case g.ctx.Err() != nil:
		end.status, end.message = g.whyCancelled()
	default:
		end.status, end.message = Limit, "the limit on boxes was reached"
	}
	end.message = fmt.Sprintf("not certified: %s; %s (%s)", end.message, c.shortfall(!math.IsInf(value, 1)), boxes)
	return end
}
