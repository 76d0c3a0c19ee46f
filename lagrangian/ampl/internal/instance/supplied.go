package instance

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/ampl/internal/syntax"
)

// override pins scalar params to the caller's values.
func (m *machine) override(model *syntax.Model, params map[string]float64) {
	for _, name := range slices.Sorted(maps.Keys(params)) {
		d := model.Supplied(name)
		switch {
		case d.Kind != syntax.Param:
			source.Fail(d.Pos, "the %s %s cannot be set as a param", d.Kind, name)
		case d.Arity() > 0:
			source.Fail(d.Pos, "the param %s has subscripts, so it takes data and not one number", name)
		case math.IsNaN(params[name]):
			source.Fail(d.Pos, "the param %s cannot be set to NaN", name)
		}
		e := m.entity(d)
		m.assign(e, nil, assignment{value: sets.Number(params[name]), pos: e.Pos, fromData: true})
		e.pinned = true
	}
}

// give takes in the entries of a data statement, a table or a Go value.
func (m *machine) give(entries *syntax.Entries) {
	e := m.entity(entries.Decl)
	if e.pinned && (!entries.Pinned || e.Kind != syntax.SetDecl) {
		return
	}
	e.pinned = false
	if len(entries.Places) > 0 && (e.block != nil || entries.Shape != nil && e.given != nil) {
		m.fail(entries.Places[0], "%s is given twice", e.Name)
	}
	if entries.Shape != nil {
		e.block = entries
	} else {
		m.giveEach(e, entries)
	}
	e.pinned = entries.Pinned
	m.invalidate(e)
}

func (m *machine) giveEach(e *entity, entries *syntax.Entries) {
	for k, pos := range entries.Places {
		subscript := entries.Subscripts.At(k)
		if e.Kind <= syntax.Param && e.assignment(subscript).fromData {
			m.fail(pos, "%s is given twice", m.name(e, subscript))
		}
		a := assignment{pos: pos, fromData: true}
		if e.Kind == syntax.SetDecl {
			a.set = entries.Members
		} else {
			a.value = entries.Values[k]
		}
		m.assign(e, subscript, a)
	}
}

// checkBlock fails unless the values that a param takes in order have the shape of its domain.
func (m *machine) checkBlock(e *entity) {
	shape := []int{m.domain(e, e.Pos).Len()}
	if product, ok := e.domain.(*sets.Product); ok && len(e.block.Shape) > 1 {
		shape = product.Shape()
	}
	if slices.Equal(shape, e.block.Shape) || shape[0]+len(e.block.Values) == 0 {
		return
	}
	size := func(shape []int) string {
		return strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", " × ")
	}
	source.Fail(e.block.Places[0], "%s is given %s values, but takes %s: %s", e.Name, size(e.block.Shape), size(shape), m.describeDomain(e))
}
