package syntax

import (
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl/internal/arrays"
	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/internal/spell"
)

// Supplied returns the declaration for which the caller has a value.
func (m *Model) Supplied(name string) *Decl {
	if i := slices.IndexFunc(m.Decls, func(d *Decl) bool { return d.Name == name }); i >= 0 {
		return m.Decls[i]
	}
	var known []string
	for _, d := range m.Decls {
		if family, _, _ := strings.Cut(name, "["); family == d.Name {
			source.Fail(d.Pos, "%s cannot be set alone; give all of %s as a slice, a map or a data file", name, d.Name)
		} else if d.Kind <= Param {
			known = append(known, d.Name)
		}
	}
	source.Fail(0, "the model has no param %s%s", name, spell.Hint(name, slices.Values(known)))
	return nil
}

// supply returns the commands that give a Go value to the set or param of its name.
func (p *parser) supply(v *arrays.Value) (commands []*Command) {
	d := p.model.Supplied(v.Name)
	if d.Kind > Param {
		source.Fail(d.Pos, "the %s %s cannot be set as a param", d.Kind, d.Name)
	}
	own := func(atoms []sets.Atom) []sets.Atom {
		p.grow(len(atoms))
		atoms = slices.Clone(atoms)
		for i, a := range atoms {
			if a.IsSymbol() {
				atoms[i] = p.model.Symbols.Atom(v.Symbols.Text(a))
			}
		}
		return atoms
	}
	var e *Entries
	for k, a := range v.Arrays {
		if k == 0 || d.Kind == SetDecl {
			e = &Entries{Decl: d, Subscripts: sets.NewList(d.Arity()), Pinned: true}
			commands = append(commands, &Command{Verb: Give, Pos: d.Pos, Entries: e})
		}
		a.Key, a.Values = own(a.Key), own(a.Values)
		if i := slices.IndexFunc(a.Values, sets.Atom.IsSymbol); i >= 0 && d.Kind == Param && !d.Symbolic {
			source.Fail(d.Pos, "%s takes numbers, not %q", d.Name, shorten(p.model.Symbols.Text(a.Values[i])))
		}
		if !v.IsMap && d.Kind == Param && d.Arity() > 0 && len(a.Shape) > 0 {
			e.Values, e.Places = a.Values, []source.Pos{d.Pos}
			p.inOrder(e, a.Shape)
			return commands
		}
		p.supplyEntry(e, a)
	}
	if v.IsMap && e != nil && d.Kind == Param {
		p.implyByKeys(d, e.Subscripts, func(set *Decl) bool { return set.Default == nil })
	}
	return commands
}

// supplyEntry adds the value of one subscript.
func (p *parser) supplyEntry(e *Entries, a arrays.Array) {
	d := e.Decl
	if len(a.Key) != d.Arity() {
		source.Fail(d.Pos, "%s takes %s, but its Go value has %d", d.Name, source.Count(d.Arity(), "subscript"), len(a.Key))
	}
	if _, added := e.Subscripts.Add(a.Key); !added {
		source.Fail(d.Pos, "%s is given twice", p.model.Symbols.AppendName(nil, d.Name, a.Key))
	}
	e.Places = append(e.Places, d.Pos)
	if d.Kind == Param {
		if len(a.Shape) > 0 {
			source.Fail(d.Pos, "%s takes one value, not a slice", p.model.Symbols.AppendName(nil, d.Name, a.Key))
		}
		e.Values = append(e.Values, a.Values[0])
		return
	}
	if len(a.Shape) == 0 || a.Shape[0]*d.Dim != len(a.Values) {
		source.Fail(d.Pos, "the set %s takes a slice of members, each with %s", d.Name, source.Count(d.Dim, "component"))
	}
	e.Members = sets.NewList(d.Dim)
	for member := range slices.Chunk(a.Values, d.Dim) {
		if _, added := e.Members.Add(member); !added {
			source.Fail(d.Pos, "%s is listed twice in %s", p.model.Symbols.AppendTuple(nil, member...), d.Name)
		}
	}
}
