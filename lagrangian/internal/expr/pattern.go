package expr

import (
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	// sizingLimit is the most gradient entries that HessianSize will list before
	// it takes the Hessian for dense.
	sizingLimit = 1 << 24

	// Below looseSize, a size may count an entry once for each block that has it,
	// since such a Hessian is stored either way.
	looseSize = 1 << 21

	// countingLimit is the most products in blocks whose overlap is counted: about
	// a second's work, which each Hessian would cost again.
	countingLimit = 1 << 30
)

// A sizing bounds the entries of the Hessian's pattern.
type sizing struct {
	entries int
	plan    *hessianPlan // for planHessian to finish; nil if it may never be asked to
}

func (p *Program) boundHessian() sizing {
	dense := p.nVars * (p.nVars + 1) / 2
	plan := p.planBases(sizingLimit)
	if plan == nil {
		return sizing{entries: dense}
	}
	products, largest, meetings := 0, 0, 0
	p.eachBlock(func(i, j int32, _ int) {
		m, n := len(plan.support(i)), len(plan.support(j))
		block := m * n
		if i == j {
			block, m = n*(n+1)/2, 0
		}
		products, largest, meetings = products+block, max(largest, block), meetings+m+n
	})
	size := min(products, dense)
	if size > max(looseSize, 2*largest) && products <= countingLimit && meetings <= sizingLimit {
		size = 0
		plan.eachRow(p, func(columns []int) { size += len(columns) })
	}
	if size > looseSize {
		plan = nil
	}
	return sizing{size, plan}
}

func (plan *hessianPlan) findPattern(p *Program) {
	start, all := make([]int, 1, p.nVars+1), []int{}
	plan.eachRow(p, func(columns []int) {
		slices.Sort(columns)
		all = append(all, columns...)
		start = append(start, len(all))
	})
	plan.pattern = nlp.Pattern{Start: start, Column: all}
}

// eachRow calls visit on the columns of each row of the pattern, in no order.
// They are the union of the supports that meet the row.
func (plan *hessianPlan) eachRow(p *Program, visit func(columns []int)) {
	next := make([]int, p.nVars+1)
	plan.eachMeeting(p, func(row, _ int32) { next[row+1]++ })
	for row := range p.nVars {
		next[row+1] += next[row]
	}
	bases := make([]int32, next[p.nVars])
	plan.eachMeeting(p, func(row, base int32) {
		bases[next[row]] = base
		next[row]++
	})

	columns, seen, from := []int{}, make([]int, p.nVars), 0
	for row := range p.nVars {
		for _, base := range bases[from:next[row]] {
			for _, column := range plan.support(base) {
				if int(column) > row {
					break
				}
				if seen[column] != row+1 {
					seen[column] = row + 1
					columns = append(columns, int(column))
				}
			}
		}
		visit(columns)
		columns, from = columns[:0], next[row]
	}
}

// eachMeeting calls visit on each row of each block, with the base whose support
// gives that row its columns.
func (plan *hessianPlan) eachMeeting(p *Program, visit func(row, base int32)) {
	var squared []int32 // the last square's support, which the next often repeats
	p.eachBlock(func(i, j int32, _ int) {
		if i == j {
			if slices.Equal(plan.support(i), squared) {
				return
			}
			squared = plan.support(i)
		}
		for _, row := range plan.support(i) {
			visit(row, j)
		}
		if i != j {
			for _, row := range plan.support(j) {
				visit(row, i)
			}
		}
	})
}
