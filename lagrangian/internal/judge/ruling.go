package judge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Status is lagrangian.Status, with the same values.
type Status int

// The statuses.
const (
	Solved Status = iota + 1
	Infeasible
	Unbounded
	Diverged
	Limit
	Interrupted
	Failed
)

// A Claim says where and why a method stopped.
type Claim struct {
	nlp.Point
	// Status is what the method believes. Solved, Infeasible and Unbounded are
	// tested. The others say nothing of the problem, and stand unless the point tells more.
	Status Status
	Reason string
	// Advice replaces the judge's own, if the claim stands.
	Advice string

	// Absolute asks only for the test as written, as the thesis's programs do.
	Absolute bool
	// Proof is set by a global method, whose Reason is then the whole message.
	Proof *Proof
}

// A Proof is a rigorous bound on f over the feasible set, which is +Inf if that is
// empty. A point within Gap·max(1, |f|) of it is a global minimizer.
type Proof struct{ Bound, Gap float64 }

// A Ruling is the judge's answer to a Claim.
type Ruling struct {
	nlp.Point
	Verdict
	Status  Status
	Message string
	Proved  bool // the status rests on a Proof
}

// Cancelled returns the claim of a run whose context has ended, without a point.
func Cancelled(ctx context.Context) Claim {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return Claim{Status: Limit, Reason: "the time limit passed"}
	}
	return Claim{Status: Interrupted, Reason: "interrupted"}
}

// Rule tests a claim.
func (j *Judge) Rule(c Claim) Ruling {
	if c.Y == nil {
		c.Y = make([]float64, len(j.model.RowLower))
	}
	r := Ruling{Point: c.Point, Verdict: j.Assess(c.Point), Status: c.Status, Message: c.Reason}
	switch {
	case c.Proof != nil:
		j.ruleOnProof(&r, *c.Proof)
	case c.Status == Solved && c.Absolute && r.AsWritten:
		r.Message = strings.TrimPrefix(c.Reason+": "+r.residuals(), ": ") + j.caveat(&r.Verdict)
	case r.Passed() && (c.Status == Solved || !c.Absolute && j.ctx.Err() == nil):
		r.Status, r.Message = Solved, r.residuals()
	case c.Status != Solved && j.ctx.Err() != nil && j.ray == nil:
		r.Status = Cancelled(j.ctx).Status
	case j.Unbounded(c.X):
		r.Point = nlp.Point{X: j.ray.x, Y: make([]float64, len(c.Y)), Rho: c.Rho}
		r.Verdict, r.Status, r.Message = j.Assess(r.Point), Unbounded, j.ray.String()
	default:
		j.ruleOnFailure(&r, c)
	}
	if r.Standing.Status = r.Status; r.Status == Solved {
		r.Standing.Feasible, r.Standing.price = true, j.priceOf(r.Point)
	}
	return r
}

// ruleOnProof grants Solved on the violation and the gap, since a global minimizer need
// not pass the KKT test.
func (j *Judge) ruleOnProof(r *Ruling, p Proof) {
	closed := math.Abs(r.F-p.Bound) <= p.Gap*max(1, math.Abs(r.F))
	switch {
	case r.Status == Solved && closed && (r.Violation <= j.Feasibility || r.Standing.Feasible):
		if r.Proved = true; r.violation.ratio > 1 {
			r.Message += j.caveat(&Verdict{violation: r.violation})
		}
	case r.Status == Infeasible && math.IsInf(p.Bound, 1) && j.incumbentX == nil:
		r.Proved = true
	case r.Status == Infeasible:
		r.Status, r.Message = Failed, fmt.Sprintf("no point is exactly feasible, but %s is within the tolerance", nlp.Abridge(j.incumbentX))
	case r.Status == Solved:
		r.Status, r.Message = Failed, "the certificate does not cover the point, with "+r.residuals()
	}
}

// ruleOnFailure rules on a point that is no solution, of a problem not shown to be unbounded.
func (j *Judge) ruleOnFailure(r *Ruling, c Claim) {
	reason := cmp.Or(c.Reason, "the method stopped at a point that fails the optimality test")
	stationary := false
	switch {
	case c.Status == Diverged:
	case c.Status == Unbounded || j.hidesViolation(c.X):
		// The point tells nothing, but the search for a feasible one may.
		if stationary = !j.findFeasible() && j.leastInfeasible.stationary; stationary {
			r.Point = nlp.Point{X: j.leastInfeasible.x, Y: make([]float64, len(c.Y)), Rho: c.Rho}
			r.Verdict, reason = j.Assess(r.Point), reason+", and the search for a feasible point ended"
		}
		r.Standing.Feasible = r.Standing.Feasible && j.incumbentX != nil
	case !r.Standing.Feasible && (j.incumbentX == nil || j.model.Small()): // with a feasible point, it is only for the advice
		stationary = j.locallyInfeasible(c.X, c.Status == Infeasible)
	}
	switch {
	case stationary && !j.findFeasible() && j.ctx.Err() == nil:
		r.Status, r.Message = Infeasible, fmt.Sprintf("locally infeasible, not proved: %s, at a local minimizer of the infeasibility, where %s. "+
			"No feasible point was seen. Check that constraint, try another start, or use a global method for a proof", reason, j.worstRow(&r.Verdict))
		return
	case stationary && j.incumbentX != nil:
		c.Advice = fmt.Sprintf("This is a local minimizer of the infeasibility, where %s. But the problem is feasible: try the start %s",
			j.worstRow(&r.Verdict), nlp.Abridge(j.incumbentX))
	}
	if c.Status == Unbounded && !r.Standing.Feasible {
		r.Status = Diverged
	} else if c.Status <= Unbounded {
		r.Status = Failed
	}
	if j.ctx.Err() != nil {
		r.Status = Cancelled(j.ctx).Status
	}
	if r.Status == Diverged && c.Advice != "" {
		r.Message = reason + ". " + c.Advice
		return
	}
	r.Message = fmt.Sprintf("%s, with %s. %s", reason, r.residuals(), cmp.Or(c.Advice, j.advice(r)))
}
