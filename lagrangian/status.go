package lagrangian

import (
	"fmt"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/judge"
)

// Status says how a run, or one of its subproblems, ended.
type Status int

// The zero Status means that nothing was solved.
const (
	// Solved: the point passed the stated optimality test.
	Solved = Status(judge.Solved)
	// Infeasible: the point is a local minimizer of the infeasibility, and not
	// feasible, and no feasible point was seen. Result.Proved tells if none exists.
	Infeasible = Status(judge.Infeasible)
	// Unbounded: the objective falls without limit along a sequence of feasible
	// points that leaves every bound behind.
	Unbounded = Status(judge.Unbounded)
	// Diverged: the iterates ran away from the feasible set, as in greediness.
	Diverged = Status(judge.Diverged)
	// Limit: the iterations or the time ran out.
	Limit = Status(judge.Limit)
	// Interrupted: the context was cancelled.
	Interrupted = Status(judge.Interrupted)
	// Failed: the method could go no further, which says nothing of the problem.
	Failed = Status(judge.Failed)
)

var statusNames = []string{"", "solved", "infeasible", "unbounded", "diverged", "limit", "interrupted", "failed"}

// String returns the status in lower case, and "" for the zero Status.
func (s Status) String() string {
	if s < 0 || int(s) >= len(statusNames) {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return statusNames[s]
}

// MarshalText writes the status as String does.
func (s Status) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what MarshalText wrote.
func (s *Status) UnmarshalText(text []byte) error {
	i := slices.Index(statusNames, string(text))
	if i < 0 {
		return fmt.Errorf("unknown status %q", text)
	}
	*s = Status(i)
	return nil
}
