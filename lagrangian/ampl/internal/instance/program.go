package instance

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/ampl/internal/limit"
	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/ampl/internal/syntax"
	"github.com/auglag/auglag/lagrangian/internal/complement"
	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// program expands the variables, the objective and the constraints.
func (m *machine) program() *nlp.Model {
	model := &nlp.Model{}
	variables, n := m.family(syntax.Variable)
	constraints, size := m.family(syntax.Constraint)
	if n == 0 {
		source.Fail(0, "the model has no variables")
	}

	m.files.Reserve(0, limit.MemberBytes*(n+size))
	model.Start, model.Lower, model.Upper = make([]float64, n), make([]float64, n), make([]float64, n)
	model.Variables = m.expand(variables, n, func(e *entity, position int) bool {
		j := e.first + position
		model.Start[j], model.Lower[j], model.Upper[j] = m.variable(e, position)
		return true
	})

	objective := m.objectiveFunction(model)

	rows := make([]expr.Node, 0, size)
	model.RowLower, model.RowUpper = make([]float64, 0, size), make([]float64, 0, size)
	multipliers := make([]float64, 0, size)
	model.Rows = m.expand(constraints, size, func(e *entity, position int) bool {
		if e.Complement != nil || m.isMarked(e, position) {
			return false
		}
		r := m.row(e.Relation)
		rows = append(rows, r.body)
		model.RowLower, model.RowUpper = append(model.RowLower, r.lower), append(model.RowUpper, r.upper)
		multipliers = append(multipliers, r.multiplier(model.Sense(m.dual(e, position))))
		return true
	})
	if slices.ContainsFunc(multipliers, func(y float64) bool { return y != 0 }) {
		model.StartMultipliers = multipliers
	}
	rows = complement.Restate(model, m.builder, rows, m.conditions(constraints))

	model.Functions = m.compile(n, objective, rows)
	return model
}

func (m *machine) compile(variables int, objective expr.Node, rows []expr.Node) *expr.Program {
	m.files.Reserve(0, limit.TermBytes*m.builder.Size()+limit.MemberBytes*len(rows))
	return m.builder.Compile(variables, objective, rows)
}

// family returns the entities of a kind, and numbers and counts their members.
func (m *machine) family(kind syntax.Kind) (family []*entity, size int) {
	most := limit.Constraints
	if kind == syntax.Variable {
		most = limit.Variables
	}
	for i := range m.entities {
		e := &m.entities[i]
		if e.Kind != kind || kind == syntax.Variable && e.Definition != nil {
			continue
		}
		e.first = size
		if size += m.domain(e, e.Pos).Len(); size > most {
			source.Fail(e.Pos, "%s brings the model to %d %ss; the limit is %d", e.Name, size, kind, most)
		}
		family = append(family, e)
	}
	return family, size
}

// expand visits each member of a family, and returns the names of those kept.
// The names share one string.
func (m *machine) expand(family []*entity, size int, keep func(e *entity, position int) bool) []string {
	var text []byte
	ends := make([]int, 0, size)
	for _, e := range family {
		subscript := make([]sets.Atom, e.Arity())
		for position := range e.domain.Len() {
			m.building = task{e, position, valueOf}
			m.spend(1, e.Pos)
			m.enter(e, position)
			if !keep(e, position) {
				continue
			}
			e.domain.Member(subscript, position)
			if text = m.symbols.AppendName(text, e.Name, subscript); len(text) > limit.TextBytes {
				source.Fail(e.Pos, "the names take more than %d MiB, which is the limit", limit.TextBytes>>20)
			}
			ends = append(ends, len(text))
		}
	}
	m.building = task{}
	all, start := string(text), 0
	names := make([]string, len(ends))
	for i, end := range ends {
		names[i], start = all[start:end], end
	}
	return names
}

// variable returns the start and the bounds of one variable.
func (m *machine) variable(e *entity, position int) (start, lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	for _, bound := range e.Lower {
		lower = max(lower, m.number(bound))
	}
	for _, bound := range e.Upper {
		upper = min(upper, m.number(bound))
	}
	if isEmpty(lower, upper) {
		source.Fail(e.Pos, "the bounds of %s leave it no value: lower %g, upper %g", m.nameAt(e, position), lower, upper)
	}
	start = m.force(task{e, position, valueOf}, e.Pos).Float()
	if !nlp.Finite(start) {
		source.Fail(max(e.Pos, m.said(e, position).pos), "%s starts at %g; a start value must be finite", m.nameAt(e, position), start)
	}
	if !m.isMarked(e, position) {
		return start, lower, upper
	}
	if start < lower || start > upper {
		source.Fail(max(e.Pos, m.said(e, position).pos), "%s is fixed at %g, outside its bounds [%g, %g]", m.nameAt(e, position), start, lower, upper)
	}
	return start, start, start
}

func isEmpty(lower, upper float64) bool {
	return lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1)
}

// objectiveFunction returns f, and names it in the model. Without an objective f is 0.
func (m *machine) objectiveFunction(model *nlp.Model) expr.Node {
	chosen := m.firstObjective()
	if chosen == nil {
		return 0
	}
	e := chosen.entity
	model.ObjectiveName, model.Maximize = m.nameAt(e, chosen.position), e.Maximize
	m.enter(e, chosen.position)
	f := m.term(e.Definition)
	if e.Maximize {
		return m.builder.Neg(f)
	}
	return f
}

// firstObjective returns the first objective that is not dropped, as AMPL's solvers do.
func (m *machine) firstObjective() (first *task) {
	objectives, declared := m.family(syntax.Objective)
	for _, e := range objectives {
		for position := range e.domain.Len() {
			if m.isMarked(e, position) {
				continue
			}
			if first != nil {
				m.files.Note(e.Pos, `of several objectives the first, %s, is taken; "objective %s;" would choose the next`,
					m.nameAt(first.entity, first.position), m.nameAt(e, position))
				return first
			}
			first = &task{e, position, valueOf}
		}
	}
	if first == nil && declared > 0 {
		m.files.Note(objectives[0].Pos, "every objective is dropped, so any feasible point is a solution")
	}
	return first
}
