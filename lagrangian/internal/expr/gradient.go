package expr

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Gradient implements nlp.Evaluator.
func (e *evaluator) Gradient(dst []float64, sigma float64, y []float64) {
	if e.differentiateAll(); sigma != 0 {
		e.pullForm(int32(e.nRows), sigma)
	}
	if y != nil {
		for k := range e.batches {
			e.batches[k].pull(y, e)
		}
	}
	adjoint := e.adjoint[e.nVars:]
	for k := len(adjoint) - 1; k >= 0; k-- {
		if w := adjoint[k]; w != 0 {
			adjoint[k] = 0
			e.pull(k, w)
		}
	}
	copy(dst, e.adjoint[:e.nVars])
	clear(e.adjoint[:e.nVars])
}

// pull adds w times the derivatives of step k to the adjoints of its inputs.
func (e *evaluator) pull(k int, w float64) {
	s := &e.steps[k]
	if s.op == Sum {
		e.pullForm(s.a, w)
		return
	}
	d := e.partialsOf(k)
	if d.a != 0 {
		e.adjoint[s.a] += w * d.a
	}
	if d.b != 0 && !s.takesOne() {
		e.adjoint[s.b] += w * d.b
	}
}

func (e *evaluator) pullForm(k int32, w float64) {
	u, adjoint := e.u, e.adjoint[:len(e.u)]
	from, to := &e.forms[k], &e.forms[k+1]
	for at := from.linear; at < to.linear; at++ {
		t := &e.linear[at]
		adjoint[t.i] += w * t.weight
	}
	for at := from.products; at < to.products; at++ {
		t := e.products[at]
		scale := w * t.weight
		adjoint[t.i] += scale * u[t.j]
		adjoint[t.j] += scale * u[t.i]
	}
	for at := from.differences; at < to.differences; at++ {
		t := e.differences[at]
		d := 2 * w * t.weight * (u[t.i] - u[t.j])
		adjoint[t.i] += d
		adjoint[t.j] -= d
	}
}

// A gradientPlan says how to get sparse gradients of chosen slots or rows.
// These are its first roots, and a slot that feeds two roots is a root too.
// Every other slot belongs to one root. A root's gradient comes from a reverse
// sweep over its own slots and from the stored gradients of the roots that they
// read, so nothing shared is differentiated twice.
type gradientPlan struct {
	roots   []root  // the slots in increasing order, then any rows
	rootOf  []int32 // by slot, or noRoot
	members []int32 // steps, in decreasing order within a root
	leaves  []int32 // roots
	columns []int32 // variables, in increasing order within a root
}

type root struct {
	slot                     int32 // for row i, slots() + i
	members, leaves, columns span
}

type span struct{ from, to int }

const (
	noRoot     = -1
	sharedRoot = -2
)

// planGradients plans the gradients of the first nRows rows and of the slots
// marked in targets. It returns nil if they have more than limit entries.
func (p *Program) planGradients(nRows int, targets []bool, limit int) *gradientPlan {
	owner := p.findOwners(nRows, targets)
	plan := &gradientPlan{rootOf: make([]int32, p.slots())}
	for slot := range int32(p.slots()) {
		plan.rootOf[slot] = noRoot
		if owner[slot] == slot {
			plan.rootOf[slot] = int32(len(plan.roots))
			plan.roots = append(plan.roots, root{slot: slot})
		}
	}
	plan.roots = slices.Grow(plan.roots, nRows)
	for i := range nRows {
		plan.roots = append(plan.roots, root{slot: int32(p.slots() + i)})
	}
	seen := make([]int32, p.slots())
	for r := range plan.roots {
		if plan.explore(p, r, seen); len(plan.columns) > limit {
			return nil
		}
	}
	return plan
}

// findOwners returns the slot of the root to which each slot belongs.
func (p *Program) findOwners(nRows int, targets []bool) []int32 {
	owner := make([]int32, p.slots())
	for slot := range owner {
		owner[slot] = noRoot
	}
	var current int32
	claim := func(slot int32) {
		switch {
		case p.isVariable(slot):
		case owner[slot] == noRoot:
			owner[slot] = current
		case owner[slot] != current:
			owner[slot] = sharedRoot
		}
	}
	for i := range nRows {
		current = int32(p.slots() + i)
		p.formInputs(int32(i), claim)
	}
	for slot := int32(p.slots()) - 1; !p.isVariable(slot); slot-- {
		if owner[slot] == sharedRoot || targets != nil && targets[slot] {
			owner[slot] = slot
		}
		if current = owner[slot]; current != noRoot {
			p.inputs(p.step(slot), claim)
		}
	}
	return owner
}

// explore finds the members, leaves and columns of root r. It leaves r+1 in
// seen for the slots met.
func (plan *gradientPlan) explore(p *Program, r int, seen []int32) {
	members, leaves, columns := len(plan.members), len(plan.leaves), len(plan.columns)
	mark := int32(r + 1)
	addColumn := func(j int32) {
		if seen[j] != mark {
			seen[j] = mark
			plan.columns = append(plan.columns, j)
		}
	}
	meet := func(slot int32) {
		switch leaf := plan.rootOf[slot]; {
		case p.isVariable(slot):
			addColumn(slot)
		case seen[slot] == mark:
		case leaf == noRoot:
			plan.members = append(plan.members, slot-int32(p.nVars))
		default:
			plan.leaves = append(plan.leaves, leaf)
			for _, j := range plan.columnsOf(leaf) {
				addColumn(j)
			}
		}
		seen[slot] = mark
	}
	if slot := plan.roots[r].slot; int(slot) < p.slots() {
		p.inputs(p.step(slot), meet)
	} else {
		p.formInputs(slot-int32(p.slots()), meet)
	}
	for at := members; at < len(plan.members); at++ {
		p.inputs(&p.steps[plan.members[at]], meet)
	}
	slices.Sort(plan.members[members:])
	slices.Reverse(plan.members[members:])
	slices.Sort(plan.columns[columns:])
	plan.roots[r].members = span{members, len(plan.members)}
	plan.roots[r].leaves = span{leaves, len(plan.leaves)}
	plan.roots[r].columns = span{columns, len(plan.columns)}
}

func (plan *gradientPlan) columnsOf(r int32) []int32 {
	columns := plan.roots[r].columns
	return plan.columns[columns.from:columns.to]
}

// A gradientStore holds the gradients of a plan's slots at the current point.
type gradientStore struct {
	values []float64 // in the order of the plan's columns
	needed []bool    // by root; all false between calls
	final  []bool    // by root: its gradient is stored, and is the same at every point
}

func newGradientStore(entries, roots int) gradientStore {
	return gradientStore{make([]float64, entries), make([]bool, roots), make([]bool, roots)}
}

func (s *gradientStore) needLeaves(plan *gradientPlan, r *root) {
	for _, leaf := range plan.leaves[r.leaves.from:r.leaves.to] {
		s.needed[leaf] = true
	}
}

// fill computes the gradients marked as needed, and those they rest on.
func (e *evaluator) fill(s *gradientStore, plan *gradientPlan) {
	for r := len(s.needed) - 1; r >= 0; r-- {
		if s.needed[r] {
			s.needLeaves(plan, &plan.roots[r])
		}
	}
	for from, to := 0, len(s.needed); from < len(s.needed); from = to {
		if e.threads > 1 {
			to = plan.waveEnd(from, len(s.needed))
		}
		if count := e.sharers(sweepWork(plan.roots[from:to])); count > 1 {
			e.splitSweeps(count, from, to, func(e *evaluator, from, to int) { e.fillRoots(s, plan, from, to) })
		} else {
			e.fillRoots(s, plan, from, to)
		}
	}
}

func (e *evaluator) fillRoots(s *gradientStore, plan *gradientPlan, from, to int) {
	for r := from; r < to; r++ {
		needed := s.needed[r]
		s.needed[r] = false
		if needed && !s.final[r] {
			root := &plan.roots[r]
			e.pull(int(root.slot)-e.nVars, 1)
			e.collect(s.values[root.columns.from:root.columns.to], s, plan, root)
			s.final[r] = e.linearInVariables(root)
		}
	}
}

// linearInVariables reports whether the slot of r is a weighted sum of variables.
func (p *Program) linearInVariables(r *root) bool {
	s := p.step(r.slot)
	if s.op != Sum || r.members.from < r.members.to || r.leaves.from < r.leaves.to {
		return false
	}
	_, products, differences := p.entries(s.a)
	return len(products)+len(differences) == 0
}

// collect finishes the sweep that began by pulling root r, and writes its
// gradient into dst.
func (e *evaluator) collect(dst []float64, s *gradientStore, plan *gradientPlan, r *root) {
	adjoint := e.adjoint
	for _, k := range plan.members[r.members.from:r.members.to] {
		if w := adjoint[e.nVars+int(k)]; w != 0 {
			adjoint[e.nVars+int(k)] = 0
			e.pull(int(k), w)
		}
	}
	for _, l := range plan.leaves[r.leaves.from:r.leaves.to] {
		leaf := &plan.roots[l]
		if w := adjoint[leaf.slot]; w != 0 {
			adjoint[leaf.slot] = 0
			for at := leaf.columns.from; at < leaf.columns.to; at++ {
				adjoint[plan.columns[at]] += w * s.values[at]
			}
		}
	}
	for at, j := range plan.columns[r.columns.from:r.columns.to] {
		dst[at], adjoint[j] = adjoint[j], 0
	}
}

type jacobianPlan struct {
	*gradientPlan
	pattern nlp.Pattern
	rows    []root
	shared  int // entries in the gradients of shared slots
}

func (p *Program) planJacobian() *jacobianPlan {
	plan := &jacobianPlan{gradientPlan: p.planGradients(p.nRows, nil, math.MaxInt)}
	plan.rows = plan.roots[len(plan.roots)-p.nRows:]
	if p.nRows > 0 {
		plan.shared = plan.rows[0].columns.from
	}
	plan.pattern = nlp.Pattern{Start: make([]int, p.nRows+1), Column: make([]int, len(plan.columns)-plan.shared)}
	for i, row := range plan.rows {
		plan.pattern.Start[i+1] = row.columns.to - plan.shared
	}
	for at, j := range plan.columns[plan.shared:] {
		plan.pattern.Column[at] = int(j)
	}
	return plan
}

// Jacobian implements nlp.Evaluator.
func (e *evaluator) Jacobian(dst []float64, wanted []bool) {
	e.differentiateAll()
	plan, store := e.jacobian(), &e.rowGradients
	if shared := len(plan.roots) - e.nRows; shared > 0 {
		if store.needed == nil {
			*store = newGradientStore(plan.shared, shared)
		}
		for i := range plan.rows {
			if wanted == nil || wanted[i] {
				store.needLeaves(plan.gradientPlan, &plan.rows[i])
			}
		}
		e.fill(store, plan.gradientPlan)
	}
	if count := e.sharers(sweepWork(plan.rows)); count > 1 {
		e.splitSweeps(count, 0, e.nRows, func(e *evaluator, from, to int) { e.fillRows(dst, wanted, store, from, to) })
	} else {
		e.fillRows(dst, wanted, store, 0, e.nRows)
	}
}

func (e *evaluator) fillRows(dst []float64, wanted []bool, store *gradientStore, from, to int) {
	plan := e.jacobian()
	for i := from; i < to; i++ {
		if wanted == nil || wanted[i] {
			e.pullForm(int32(i), 1)
			e.collect(dst[plan.pattern.Start[i]:], store, plan.gradientPlan, &plan.rows[i])
		}
	}
}
