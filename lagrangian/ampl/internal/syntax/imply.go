package syntax

import (
	"math"

	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
)

// A table or a Go value implies the set that it runs over: by its keys, or by
// its length, which numbers the members from 1 or gives the n of 1..n.

// inOrder makes the entries a block whose values go to the param's subscripts in their order.
func (p *parser) inOrder(e *Entries, shape []int) {
	d := e.Decl
	e.Shape, e.Subscripts = shape, nil
	if len(shape) > 1 && (len(shape) != len(d.Domain.Terms) || !d.Domain.Separable || d.Domain.Condition != nil) {
		source.Fail(d.Pos, "a block of %d dimensions needs a param indexed over as many independent sets; give %s a map or a flat slice", len(shape), d.Name)
	}
	if len(shape) == len(d.Domain.Terms) && d.Domain.Condition == nil {
		for i, term := range d.Domain.Terms {
			p.implySize(term.Set, shape[i], e)
		}
	}
}

func (p *parser) implySize(set *Expr, size int, by *Entries) {
	switch set = underlying(set); {
	case isOpen(set) && set.Dim == 1:
		p.imply(set.Decl, float64(size), by)
	case set.Op == Range && set.Args[0].Op == Constant && isOpen(set.Args[1]) && set.Args[2].Op == Constant && set.Args[2].Value.Float() == 1:
		p.imply(set.Args[1].Decl, set.Args[0].Value.Float()+float64(size-1), by)
	}
}

// underlying follows a set through braces, and through names for other sets.
func underlying(set *Expr) *Expr {
	for before := math.MaxInt; ; { // a name defined by itself is not followed twice
		switch {
		case set.Op == Indexed && len(set.Over.Terms) == 1 && set.Over.Condition == nil && set.Over.Separable:
			set = set.Over.Terms[0].Set
		case set.Op == Ref && len(set.Args) == 0 && set.Decl.Definition != nil && set.Decl.Index < before:
			set, before = set.Decl.Definition, set.Decl.Index
		default:
			return set
		}
	}
}

// isOpen reports whether e is a name without subscripts that awaits data.
func isOpen(e *Expr) bool { return e.Op == Ref && len(e.Args) == 0 && e.Decl.Definition == nil }

func (p *parser) imply(d *Decl, last float64, by *Entries) {
	if earlier := d.Implied.By; earlier != nil && d.Implied.Last != last {
		source.Fail(by.Places[0], "%s and %s disagree about %s: by the one it ends at %g, and by the other at %g",
			earlier.Name, by.Decl.Name, d.Name, d.Implied.Last, last)
	}
	d.Implied.By, d.Implied.Last = by.Decl, last
}

// implyByKeys adds the components of a param's subscripts to the sets of its
// domain, or counts them for the n of 1..n, where that set or n is wanted.
func (p *parser) implyByKeys(d *Decl, keys *sets.List, wanted func(*Decl) bool) {
	if d.Domain == nil {
		return
	}
	first := 0
	for _, term := range d.Domain.Terms {
		if set := underlying(term.Set); isOpen(set) && term.Fixed == 0 && wanted(set.Decl) {
			for k := range keys.Len() {
				set.Decl.Implied.add(keys.At(k)[first : first+term.Dim])
			}
		} else if set.Op == Range && len(d.Domain.Terms) == 1 && isOpen(set.Args[1]) && wanted(set.Args[1].Decl) && d.Default == nil {
			p.implySize(set, keys.Len(), &Entries{Decl: d, Places: []source.Pos{d.Pos}})
		}
		first += term.Dim
	}
}

func (i *Implied) add(member []sets.Atom) {
	if i.Members == nil {
		i.Members = sets.NewList(len(member))
	}
	i.Members.Add(member)
}
