package theory

import (
	"fmt"
	"strings"
)

// Answer says whether a condition is met.
type Answer int

// The zero Answer is Undetermined.
const (
	Undetermined Answer = iota
	Holds
	Fails
)

// String returns "undetermined", "holds" or "fails".
func (a Answer) String() string { return word(int(a), "undetermined", "holds", "fails") }

// MarshalText writes the answer as String does.
func (a Answer) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

func answer(holds bool) Answer {
	if holds {
		return Holds
	}
	return Fails
}

// Certainty says what an answer rests on.
type Certainty int

// From the weakest to the strongest.
const (
	// Evidence rests on samples, differences or estimated errors.
	Evidence Certainty = iota
	// WithinAccuracy is a proof if what cannot be told from zero, at the accuracy
	// of the point, is zero. Error bounds can show that gradients are independent,
	// but never that they are dependent.
	WithinAccuracy
	// Proved rests on error bounds alone.
	Proved
)

// String returns "evidence", "within accuracy" or "proved".
func (c Certainty) String() string { return word(int(c), "evidence", "within accuracy", "proved") }

// MarshalText writes the certainty as String does.
func (c Certainty) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// Verdict is the decision on one condition at a point.
type Verdict struct {
	Name   string
	Answer Answer
	// Certainty has no meaning if the answer is Undetermined.
	Certainty Certainty
	// Witness says why, in the model's own names.
	Witness string
	// Constraints are those that the witness is about.
	Constraints []string
	// Direction is the witness's direction, if it has one: into the feasible set
	// for MFCQ, and of descent for a failed optimality condition.
	Direction []float64
	// Sample is the witness's point, if it has one: where a rank has risen.
	Sample []float64
}

// String gives the verdict in one line.
func (v Verdict) String() string {
	if v.Answer == Undetermined {
		return fmt.Sprintf("%s is undetermined: %s", v.Name, v.Witness)
	}
	return fmt.Sprintf("%s %s (%s): %s", v.Name, v.Answer, v.Certainty, v.Witness)
}

func verdict(a Answer, c Certainty, format string, args ...any) Verdict {
	return Verdict{Answer: a, Certainty: c, Witness: fmt.Sprintf(format, args...)}
}

func undetermined(format string, args ...any) Verdict {
	return verdict(Undetermined, Evidence, format, args...)
}

// about returns the verdict with the constraints that it is about.
func (v Verdict) about(f family) Verdict {
	v.Constraints = f.names()
	return v
}

func (v Verdict) atMost(c Certainty) Verdict {
	v.Certainty = min(v.Certainty, c)
	return v
}

func word(i int, words ...string) string {
	if i < 0 || i >= len(words) {
		return fmt.Sprint(i)
	}
	return words[i]
}

// listedNames is the most names that a sentence lists.
const listedNames = 6

// list joins names for a sentence, and cuts a long list short.
func list(names []string) string {
	if len(names) > listedNames {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:listedNames-1], ", "), len(names)-listedNames+1)
	}
	return strings.Join(names, ", ")
}
