// Package nlp is the one description of a nonlinear program that the readers
// produce and the engines consume.
package nlp

import (
	"context"
	"math"
	"slices"
)

// Model is the problem
//
//	minimize f(x)  subject to  RowLower ≤ c(x) ≤ RowUpper,  Lower ≤ x ≤ Upper.
//
// An equality is the row h(x) with both sides 0, a one-sided inequality is the
// row g(x) with sides −Inf and 0, and a double-sided constraint keeps its sides.
// With the Lagrangian f + yᵀc + zᵀx, a multiplier is positive on an upper side
// and negative on a lower one, so that μ ≥ 0 for every g.
//
// A Model is never modified once it is shared; a variant is a shallow copy.
type Model struct {
	Name   string
	Source string // the model text; empty for Go functions

	// Notes say what the reader skipped, chose or doubts, each with its place.
	Notes []string

	ObjectiveName string
	Maximize      bool // f is the negative of the objective as written

	Variables           []string  // names, such as "x[1,2]"
	Start, Lower, Upper []float64 // a missing bound is ±Inf

	Rows               []string // names
	RowLower, RowUpper []float64
	StartMultipliers   []float64 // nil means zeros

	Functions Functions

	// Declared and WithParam are nil unless the model came from AMPL text. WithParam
	// reads that text again with one scalar param changed, and the rest of its data as
	// they were; it knows nothing of changes that a variant has made since.
	Declared  Declared
	WithParam func(ctx context.Context, name string, value float64) (*Model, error)

	// Pairs point out the complementarity conditions among the rows and bounds.
	Pairs []Pair

	// The lower-level set Ω is the box, cut by the rows marked in LowerLevel
	// (nil means none), or else the set onto which Project moves x.
	LowerLevel []bool
	Project    func(x []float64)
}

// Dims returns the numbers of variables and of rows.
func (m *Model) Dims() (variables, rows int) { return len(m.Start), len(m.RowLower) }

// IsEquality reports whether the two sides of row i coincide.
func (m *Model) IsEquality(i int) bool { return m.RowLower[i] == m.RowUpper[i] }

// Sense converts between f and the objective as written, in either direction.
func (m *Model) Sense(f float64) float64 {
	if m.Maximize {
		return 0 - f // not −f, which would print a zero objective as −0
	}
	return f
}

// Violation returns the largest amount by which x leaves its box or projection
// set, or the row values c break a side. It is NaN if any of them is.
func (m *Model) Violation(x, c []float64) float64 {
	worst := max(Excess(x, m.Lower, m.Upper), Excess(c, m.RowLower, m.RowUpper))
	if m.Project != nil {
		nearest := slices.Clone(x)
		m.Project(nearest)
		worst = max(worst, Excess(x, nearest, nearest))
	}
	return worst
}

// Excess returns the sup-norm distance from v to the box [lower, upper], or
// NaN if v holds one.
func Excess(v, lower, upper []float64) float64 {
	worst := 0.0
	for i, vi := range v {
		switch {
		case vi < lower[i]:
			worst = max(worst, lower[i]-vi)
		case vi > upper[i]:
			worst = max(worst, vi-upper[i])
		case math.IsNaN(vi):
			return vi
		}
	}
	return worst
}

// Clip moves x to the nearest point of the box [lower, upper].
func Clip(x, lower, upper []float64) {
	for j := range x {
		x[j] = min(max(x[j], lower[j]), upper[j])
	}
}

// Finite reports whether every value is a number other than ±Inf.
func Finite(values ...float64) bool {
	for _, v := range values {
		if v-v != 0 {
			return false
		}
	}
	return true
}

// Handle is the underlying type of lagrangian.Problem. Converting between the
// two lets the packages of this module reach a problem's Model without making
// it part of the public interface.
type Handle struct{ model *Model }

// NewHandle wraps a model.
func NewHandle(m *Model) *Handle { return &Handle{m} }

// Model returns the wrapped model, or nil for a nil or zero Handle.
func (h *Handle) Model() *Model {
	if h == nil {
		return nil
	}
	return h.model
}
