package instance

import (
	"slices"

	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/ampl/internal/syntax"
	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/pattern"
)

// Lookup evaluates the names that are no part of the program itself: sets,
// params, defined variables and objectives. It is of no use after a fault.
type Lookup struct {
	m         *machine
	variables int
}

// NewLookup runs a model's commands, as Build does.
func NewLookup(files *source.Files, model *syntax.Model, params map[string]float64) *Lookup {
	m := prepare(files, model, params)
	_, n := m.family(syntax.Variable)
	return &Lookup{m, n}
}

// Values returns the values at x of the members of d that a pattern selects.
func (l *Lookup) Values(d *syntax.Decl, p pattern.Pattern, x []float64) []float64 {
	m, e := l.m, l.m.entity(d)
	m.steps, m.polled = 0, 0
	var (
		values []float64
		nodes  []expr.Node
	)
	add := func(a sets.Atom) {
		if a.IsSymbol() {
			source.Fail(0, "%s holds symbols such as %s, not numbers", d.Name, m.text(a))
		}
		m.checkRoom(len(values), d.Pos)
		values = append(values, a.Float())
	}
	m.eachMatch(e, p, func(position int) {
		switch d.Kind {
		case syntax.Param:
			add(m.force(task{e, position, valueOf}, d.Pos))
		case syntax.SetDecl:
			if d.Dim > 1 {
				source.Fail(0, "%s holds tuples, not numbers", d.Name)
			}
			index := m.force(task{e, position, valueOf}, d.Pos)
			m.eachMember(e.members[index], d.Pos, func(member []sets.Atom) { add(member[0]) })
		default:
			nodes = append(nodes, expr.Node(m.force(task{e, position, nodeOf}, d.Pos)))
		}
	})
	if nodes != nil {
		values = make([]float64, len(nodes))
		m.compile(l.variables, 0, nodes).NewEvaluator().Values(values, x)
	}
	return values
}

// eachMatch visits the positions of the subscripts that a pattern selects, and fails if it names some that e lacks.
func (m *machine) eachMatch(e *entity, p pattern.Pattern, visit func(position int)) {
	domain := m.domain(e, e.Pos)
	if p.Subscripts != nil && len(p.Subscripts) != e.Arity() {
		source.Fail(0, "%s takes %s, not %d", e.Name, source.Count(e.Arity(), "subscript"), len(p.Subscripts))
	}
	key := make([]sets.Atom, len(p.Subscripts))
	for i, s := range p.Subscripts {
		if v, ok := s.Number(); ok {
			key[i] = sets.Number(v)
		} else {
			key[i] = m.symbols.Atom(s.Text)
		}
	}
	if p.Subscripts != nil && !slices.ContainsFunc(p.Subscripts, pattern.Subscript.IsStar) {
		visit(m.position(e, key, 0))
		return
	}
	position, found := 0, p.Subscripts == nil
	m.eachMember(domain, e.Pos, func(member []sets.Atom) {
		matches := true
		for i, s := range p.Subscripts {
			matches = matches && (s.IsStar() || member[i] == key[i])
		}
		if matches {
			found = true
			visit(position)
		}
		position++
	})
	if !found {
		source.Fail(0, "%s has no such members: %s", e.Name, m.describeDomain(e))
	}
}
