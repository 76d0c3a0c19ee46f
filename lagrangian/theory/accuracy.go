package theory

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	// shortReach is how far Newton's method may lead from a point that is not solved.
	// From a solved one it may lead to the origin, which is 1 away.
	shortReach, longReach = worstAccuracy / 4, 1.1
	// safety is how many times its Newton step a point is taken to be off. At a root
	// of order p it is off by p steps.
	safety = 10
)

// distance returns the largest difference, relative to the magnitude of x.
func distance(x, z []float64) (largest float64) {
	for j := range x {
		largest = max(largest, math.Abs(z[j]-x[j])/magnitude(x[j]))
	}
	return largest
}

// A limit says how the checker's point stands to the limit of a run. It is zero for a given point.
type limit struct {
	isLimit, solved bool
	// uncertainty is how far the limit may be from each xⱼ. It is nil if Newton's method converges fast.
	uncertainty []float64
	// unlocated is true if Newton's method did not converge, and atRoundoff if the
	// active constraints are met as closely as floating point can tell.
	unlocated, atRoundoff bool
	// farFromLimit is true if Newton's method led far from a solved point and found no limit.
	farFromLimit bool
}

// locateLimit moves the checker from a result's point to the best estimate of the run's
// limit, and sets that estimate's accuracy. Unless Newton's method converges fast, it
// also sets the wider uncertainty over which a verdict must stay the same.
func (c *checker) locateLimit(r *lagrangian.Result) {
	start := estimate{x: c.x, y: r.Multipliers, z: r.BoundMultipliers, step: math.Inf(1)}
	if len(start.z) != len(c.x) {
		start.z = make([]float64, len(c.x))
	}
	solved, run := c.isSolved(r), &newtonRun{best: start, lower: slices.Clone(c.x), upper: slices.Clone(c.x)}
	refinable := r.Status != lagrangian.Infeasible && (c.model.Project == nil || c.insideSet(shortReach/safety))
	if refinable {
		reach := shortReach
		if solved {
			reach = longReach
		}
		c.stage(func() { c.newton(run, reach) })
	}
	c.isLimit, c.solved, c.accuracy = true, solved, solverAccuracy
	if run.converged {
		start, c.x, c.accuracy = run.best, run.best.x, max(c.accuracy, safety*run.best.step)
		c.tolerated = lagrangian.Residuals{}
	}

	// Newton's steps can be short because they are regularized, so the constraints are tested apart.
	var located constraintDistance
	measured := refinable && c.stage(func() {
		rows := c.workingRows(start)
		located = c.distanceToConstraints(rows)
		lostRank := located.radius > max(c.accuracy, margin*safety*located.step)
		if (lostRank || located.radius > shortReach) && (solved || run.converged) {
			run.slowSteps, c.tolerated = run.slowSteps+c.gaussNewton(rows), lagrangian.Residuals{}
			located = c.distanceToConstraints(rows)
		}
	})
	switch {
	case measured && (solved || located.radius <= shortReach || located.radius <= worstAccuracy && r.Violation <= r.Settings.Feasibility):
		c.accuracy = max(c.accuracy, safety*located.step)
		if c.atRoundoff = located.onlyRounding; c.atRoundoff && !run.fast() {
			c.accuracy = located.radius
		}
	case r.Status == lagrangian.Solved:
		located = constraintDistance{}
		c.accuracy = max(c.accuracy, safety*max(r.Violation, r.Complementarity))
	default:
		located = constraintDistance{}
		c.accuracy = max(c.accuracy, min(safety*lastMove(r.Trace), worstAccuracy/100))
	}
	c.allowForOmega(start, r)
	c.accuracy = min(c.accuracy, worstAccuracy)

	c.setUncertainty(r, run, located.radius, refinable)
}

// setUncertainty bounds how far the limit may be from x, given Newton's run and the radius within which the constraints meet.
func (c *checker) setUncertainty(r *lagrangian.Result, run *newtonRun, radius float64, refinable bool) {
	moved := distance(r.X, c.x)
	if run.fast() && radius <= c.accuracy && moved <= worstAccuracy {
		if moved > solverAccuracy {
			c.remark("Newton's method converges fast from the solver's point; the point judged is where it leads, %.1e away.", moved)
		}
		return
	}
	c.uncertainty = remainingMoves(r.Trace, c.x, run.converged)
	for j, xj := range c.x {
		c.uncertainty[j] = max(c.uncertainty[j], max(c.accuracy, radius)*magnitude(xj))
		if c.solved || run.converged {
			c.uncertainty[j] = max(c.uncertainty[j], c.accuracy*magnitude(xj)+max(xj-run.lower[j], run.upper[j]-xj))
		}
	}
	c.unlocated = !run.converged
	c.farFromLimit = c.solved && c.unlocated && moved == 0 && max(distance(c.x, run.lower), distance(c.x, run.upper)) > worstAccuracy
	if refinable {
		c.remark("Newton's method does not converge fast from the solver's point, so the accuracy is what its steps and the run's last moves suggest.")
	}
	if moved > solverAccuracy {
		c.remark("The point judged is where those steps lead, %.1e away.", moved)
	}
}

// isSolved reports whether a result says that it is solved, and has the residuals that it states.
func (c *checker) isSolved(r *lagrangian.Result) bool {
	if r.Status != lagrangian.Solved {
		return false
	}
	actual := sequentialResiduals(r.Problem, lagrangian.Iteration{X: r.X, Multipliers: r.Multipliers})
	return actual.Violation <= margin*max(r.Violation, r.Settings.Feasibility) &&
		actual.Stationarity <= margin*max(r.Stationarity, r.Complementarity, r.Settings.Optimality)
}

// allowForOmega widens the accuracy by how well the inner solver met the lower-level set.
func (c *checker) allowForOmega(e estimate, r *lagrangian.Result) {
	if c.model.LowerLevel != nil && r.Violation > r.Settings.Feasibility {
		c.stage(func() {
			omega := slices.DeleteFunc(c.workingRows(e), func(row workingRow) bool { return !c.inOmega(&row.member) })
			if radius := c.distanceToConstraints(omega).radius; radius <= worstAccuracy {
				c.accuracy = max(c.accuracy, radius)
			}
		})
	}
	if c.model.Project != nil && !c.insideSet(solverAccuracy) {
		// On the boundary of such a set the stopping test measures a distance.
		c.accuracy = max(c.accuracy, min(safety*r.Trace.Last().InnerStationarity, worstAccuracy/100))
	}
}

// lastMove returns the distance between the last two iterates, or +Inf.
func lastMove(t lagrangian.Trace) float64 {
	last, before := t.Last().X, t.Before().Last().X
	if len(last) == 0 || len(before) != len(last) || !nlp.Finite(slices.Concat(last, before)...) {
		return math.Inf(1)
	}
	return distance(last, before)
}

// remainingMoves returns how far each variable has yet to go, if the run's moves keep
// shrinking by their last ratio q: that is q/(1 − q) times the last. A single move gives
// no ratio, and is passed over if there is better evidence.
func remainingMoves(t lagrangian.Trace, x []float64, better bool) []float64 {
	remaining, last, before := make([]float64, len(x)), lastMove(t), lastMove(t.Before())
	if last == 0 || len(t.Last().X) != len(x) || math.IsInf(last, 1) || better && math.IsInf(before, 1) {
		return remaining
	}
	factor := float64(safety)
	if q := last / before; 0 < q && q < 1 {
		factor = min(factor, margin*q/(1-q))
	}
	for j, xj := range x {
		remaining[j] = min(factor*math.Abs(t.Last().X[j]-t.Before().Last().X[j]), worstAccuracy*magnitude(xj))
	}
	return remaining
}
