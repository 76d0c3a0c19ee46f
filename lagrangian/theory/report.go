package theory

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/table"
)

// PointReport is what is true at one point. Each bound on a variable counts as
// one more inequality.
type PointReport struct {
	Problem *lagrangian.Problem
	// X is the point judged, each xⱼ being known to within Accuracy·max(1, |xⱼ|).
	X        []float64
	Accuracy float64
	Seed     uint64

	Feasible Verdict
	// StationaryInfeasibility says whether X is a KKT point of ½(‖h‖² + ‖g₊‖²) on
	// Ω, and InfeasibilityGradient is the residual of that condition.
	StationaryInfeasibility Verdict
	InfeasibilityGradient   float64

	// The constraint qualifications.
	LICQ, MFCQ, CRCQ, RCRCQ, CPLD, RCPLD, CRSC Verdict

	KKT Verdict
	// Multipliers and BoundMultipliers minimize ‖∇ℒ‖₂ under their sign constraints,
	// with the signs of lagrangian.Result. Residuals are what they leave;
	// Stationarity is NaN if they were not found.
	Multipliers, BoundMultipliers []float64
	lagrangian.Residuals
	// Active lists the equalities and the active inequalities that are smooth at X.
	Active []Constraint
	// ObjectiveGradient is ∇f, of the negative of a maximized objective, if it exists.
	ObjectiveGradient []float64

	// StrictComplementarity says whether some multipliers are positive on every
	// active inequality.
	StrictComplementarity Verdict
	// The second-order conditions: dᵀ∇²ℒd ≥ 0, or > 0, on the critical cone.
	SecondOrderNecessary, SecondOrderSufficient Verdict
	// Curvature is dᵀ∇²ℒd/dᵀd along the critical direction that those verdicts
	// give, or else a lower bound on it. It is +Inf if there is no critical
	// direction, and NaN if it is not known.
	Curvature float64

	// MPCC is nil unless the problem has complementarity constraints. The other verdicts
	// are then about its restatement with G ≥ 0, H ≥ 0 and GH ≤ 0.
	MPCC *MPCCReport

	// Notes are warnings, such as verdicts that change with the accuracy.
	Notes []string

	err error
}

// Constraint is an equality h = 0 or an active inequality g ≤ 0.
type Constraint struct {
	// Name is the model's. A bound, or a side of a double-sided constraint, reads
	// "x ≥ 1", and a fixed variable is the equality "x = 1".
	Name       string
	Equality   bool
	Multiplier float64
	// Gradient is nil if the gradients of all have over a million entries.
	Gradient []float64
}

var errNoReport = errors.New("the report is empty")

// Err reports bad input, or a panic in one of the problem's functions.
func (r *PointReport) Err() error {
	if r == nil || r.err == nil && r.Problem == nil {
		return errNoReport
	}
	return r.err
}

func (r *PointReport) qualifications() [qualifications]*Verdict {
	return [...]*Verdict{&r.LICQ, &r.MFCQ, &r.CRCQ, &r.RCRCQ, &r.CPLD, &r.RCPLD, &r.CRSC}
}

// all returns every verdict.
func (r *PointReport) all() []*Verdict {
	qualified := r.qualifications()
	return slices.Concat([]*Verdict{&r.Feasible, &r.StationaryInfeasibility}, qualified[:],
		[]*Verdict{&r.KKT, &r.StrictComplementarity, &r.SecondOrderNecessary, &r.SecondOrderSufficient}, r.MPCC.all())
}

func (r *PointReport) named() *PointReport {
	for q, v := range r.qualifications() {
		v.Name = qualificationNames[q]
	}
	r.Feasible.Name, r.StationaryInfeasibility.Name, r.KKT.Name = "feasibility", "stationary infeasibility", "KKT"
	for i, v := range r.MPCC.all() {
		v.Name = mpccNames[i]
	}
	r.StrictComplementarity.Name = "strict complementarity"
	r.SecondOrderNecessary.Name, r.SecondOrderSufficient.Name = "second-order necessary", "second-order sufficient"
	return r
}

// Qualifications returns the verdicts on the constraint qualifications, from LICQ to CRSC.
func (r *PointReport) Qualifications() (verdicts []Verdict) {
	if r.Err() != nil {
		return nil
	}
	for _, v := range r.qualifications() {
		verdicts = append(verdicts, *v)
	}
	return verdicts
}

// Verdicts returns all the verdicts, from feasibility to the second order, and then those of MPCC.
func (r *PointReport) Verdicts() (verdicts []Verdict) {
	if r.Err() != nil {
		return nil
	}
	for _, v := range r.all() {
		verdicts = append(verdicts, *v)
	}
	return verdicts
}

// Summary says in a sentence what kind of point it is.
func (r *PointReport) Summary() string {
	if err := r.Err(); err != nil {
		return err.Error()
	}
	if r.MPCC != nil && r.Feasible.Answer == Holds {
		return r.kind() + r.MPCC.summary() + "."
	}
	return r.kind() + r.qualified() + "."
}

func (r *PointReport) kind() string {
	switch {
	case r.Feasible.Answer == Fails && r.StationaryInfeasibility.Answer == Holds:
		return "An infeasible point, stationary for the infeasibility"
	case r.Feasible.Answer == Fails:
		return "An infeasible point"
	case r.Feasible.Answer == Undetermined:
		return "A point that may be feasible"
	case r.KKT.Answer == Fails:
		return "A feasible point that is not KKT"
	case r.KKT.Answer == Undetermined:
		return "A feasible point that may be KKT"
	case r.SecondOrderSufficient.Answer == Holds:
		return "A KKT point that meets the second-order sufficient condition: a strict local minimizer"
	case r.SecondOrderNecessary.Answer == Fails:
		return "A KKT point that fails the second-order necessary condition: not a local minimizer"
	case r.SecondOrderNecessary.Answer == Holds:
		return "A KKT point that meets the second-order necessary condition"
	}
	return "A KKT point"
}

// qualified names the strongest qualifications that hold.
func (r *PointReport) qualified() string {
	var strongest []string
	h := hierarchy(r.Qualifications())
	for q := range qualifications {
		if h[q].Answer == Holds && !h.implied(q) {
			strongest = append(strongest, h[q].Name)
		}
	}
	switch {
	case r.CRSC.Answer == Fails:
		return ". Every constraint qualification fails"
	case len(strongest) == 1:
		return ". " + strongest[0] + " holds"
	case len(strongest) > 1:
		return ". " + strings.Join(strongest, " and ") + " hold"
	}
	return ""
}

// shown returns the verdicts worth reading.
func (r *PointReport) shown() []Verdict {
	if r.Feasible.Answer == Fails {
		return []Verdict{r.Feasible, r.StationaryInfeasibility}
	}
	verdicts := append(append([]Verdict{r.Feasible}, r.Qualifications()...), r.KKT)
	if r.KKT.Answer == Holds {
		verdicts = append(verdicts, r.StrictComplementarity, r.SecondOrderNecessary, r.SecondOrderSufficient)
	}
	for _, v := range r.MPCC.all() {
		verdicts = append(verdicts, *v)
	}
	return verdicts
}

// Table returns the verdicts with their witnesses, or a table that carries the error.
func (r *PointReport) Table() *table.Table {
	if err := r.Err(); err != nil {
		return table.Failed(err)
	}
	t := table.New("condition", "verdict", "certainty", "witness")
	for _, v := range r.shown() {
		var certainty any
		if v.Answer != Undetermined {
			certainty = v.Certainty.String()
		}
		t.Add(v.Name, v.Answer.String(), certainty, v.Witness)
	}
	t.Caption = fmt.Sprintf("%s at %s. %s", r.Problem.Name(), r.where(), r.Summary())
	t.Note = strings.Join(append([]string{fmt.Sprintf("Accuracy %.0e, seed %d.", r.Accuracy, r.Seed)}, r.Notes...), " ")
	return t
}

// where formats X, with zero for what is zero within rounding.
func (r *PointReport) where() string {
	x := slices.Clone(r.X)
	for j := range x {
		if math.Abs(x[j]) < typedAccuracy {
			x[j] = 0
		}
	}
	return nlp.Abridge(x)
}

// String returns the Table as text.
func (r *PointReport) String() string { return r.Table().String() }
