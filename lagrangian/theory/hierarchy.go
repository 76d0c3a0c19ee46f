package theory

import (
	"fmt"
	"slices"
)

type qualification int

const (
	licq qualification = iota
	mfcq
	crcq
	rcrcq
	cpld
	rcpld
	crsc
	qualifications
)

var qualificationNames = [qualifications]string{"LICQ", "MFCQ", "CRCQ", "RCRCQ", "CPLD", "RCPLD", "CRSC"}

// implies lists what each qualification implies directly.
var implies = [qualifications][]qualification{
	licq: {mfcq, crcq}, mfcq: {cpld}, crcq: {rcrcq, cpld}, rcrcq: {rcpld}, cpld: {rcpld}, rcpld: {crsc},
}

// Implications returns the arrows of the hierarchy of constraint qualifications,
// as pairs of names in which the first implies the second.
func Implications() (arrows [][2]string) {
	for q, weaker := range implies {
		for _, w := range weaker {
			arrows = append(arrows, [2]string{qualificationNames[q], qualificationNames[w]})
		}
	}
	return arrows
}

// A hierarchy holds the verdicts on one family, closed under the implications.
type hierarchy [qualifications]Verdict

func (h *hierarchy) open(q qualification) bool { return h[q].Answer == Undetermined }

// settle records a verdict and what follows from it. A decided one stands.
func (h *hierarchy) settle(q qualification, v Verdict) {
	follows := v
	switch v.Answer {
	case Holds:
		follows = verdict(Holds, v.Certainty, "follows from %s", qualificationNames[q])
	case Fails:
		follows.Witness = fmt.Sprintf("it would imply %s, which fails on %s", qualificationNames[q], list(v.Constraints))
	}
	if h.open(q) {
		h[q] = v
		h.spread(q, follows)
	}
}

// spread passes a success down the implications, and a failure up.
func (h *hierarchy) spread(q qualification, v Verdict) {
	for other := range qualifications {
		if h.open(other) && (v.Answer == Holds && slices.Contains(implies[q], other) || v.Answer == Fails && slices.Contains(implies[other], q)) {
			h[other] = v
			h.spread(other, v)
		}
	}
}

// implied reports whether q follows from a stronger qualification that holds.
func (h *hierarchy) implied(q qualification) bool {
	for other := range q {
		if h[other].Answer == Holds && slices.Contains(implies[other], q) {
			return true
		}
	}
	return false
}

// explain gives a reason to the open verdicts that have none.
func (h *hierarchy) explain(reason string) {
	for q := range qualifications {
		if h.open(q) && h[q].Witness == "" {
			h[q].Witness = reason
		}
	}
}

// both returns the verdict on two independent parts: a failure if there is one,
// and otherwise the less certain.
func both(a, b Verdict) Verdict {
	switch {
	case a.Answer == Fails:
		return a
	case b.Answer == Fails:
		return b
	case a.Answer == Undetermined:
		return a
	case b.Answer == Undetermined || b.Certainty < a.Certainty:
		return b
	}
	return a
}
