package lagrangian

import (
	"cmp"
	"fmt"
	"time"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Settings are what every method understands. A zero field takes the method's
// own value, which Result.Settings reports.
type Settings struct {
	// Feasibility is the tolerance on the violation of constraints and bounds.
	Feasibility float64
	// Optimality is the tolerance on stationarity.
	Optimality float64

	// MaxOuter limits the outer iterations, and MaxInner the iterations of each subproblem.
	MaxOuter, MaxInner int
	// TimeLimit ends the run with the best point so far. Zero means none.
	TimeLimit time.Duration

	// Threads limits the threads that the run uses. Zero means GOMAXPROCS, which is
	// also the most; runs made at once by a study or Multistart share that number.
	// The iterates are the same for any number, and small problems use one.
	Threads int

	// LongSteps lets the box solver follow negative curvature for a long way in
	// one step. It then jumps over humps that cautious steps stay behind, and
	// meets greediness on more problems.
	LongSteps bool

	// WarmStart resumes from the point, multipliers and ρ of an earlier result
	// on a problem of the same sizes.
	WarmStart *Result

	// KeepInner stores the inner iterates in each Iteration's Path.
	KeepInner bool
	// Progress, if set, is called with each entry of the trace as it is made.
	Progress func(Iteration)
}

// or fills the zero tolerances and limits from defaults.
func (s Settings) or(defaults Settings) Settings {
	s.Feasibility = cmp.Or(s.Feasibility, defaults.Feasibility)
	s.Optimality = cmp.Or(s.Optimality, defaults.Optimality)
	s.MaxOuter = cmp.Or(s.MaxOuter, defaults.MaxOuter)
	s.MaxInner = cmp.Or(s.MaxInner, defaults.MaxInner)
	return s
}

func (s Settings) check(m *nlp.Model) error {
	err := cmp.Or(
		checkNonNegative("Settings.Feasibility", s.Feasibility),
		checkNonNegative("Settings.Optimality", s.Optimality),
		checkNonNegative("Settings.MaxOuter", float64(s.MaxOuter)),
		checkNonNegative("Settings.MaxInner", float64(s.MaxInner)),
		checkNonNegative("Settings.Threads", float64(s.Threads)),
		checkNonNegative("Settings.TimeLimit, in seconds,", s.TimeLimit.Seconds()),
	)
	if warm := s.WarmStart; warm != nil {
		err = cmp.Or(err,
			checkVector("the warm start's X", warm.X, m.Variables),
			checkNonNegative("the warm start's Rho", warm.Rho))
		if warm.Multipliers != nil {
			err = cmp.Or(err, checkVector("the warm start's Multipliers", warm.Multipliers, m.Rows))
		}
	}
	return err
}

func checkNonNegative(what string, v float64) error {
	if v < 0 || !nlp.Finite(v) {
		return fmt.Errorf("%s is %g: it must be finite and not negative", what, v)
	}
	return nil
}

func checkPositive(what string, v float64) error {
	if v <= 0 || !nlp.Finite(v) {
		return fmt.Errorf("%s is %g: it must be finite and positive", what, v)
	}
	return nil
}
