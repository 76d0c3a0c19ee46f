package syntax

import (
	"regexp"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/ampl/internal/tabular"
)

// header ties the columns of a table to the names of a model.
type header struct {
	cells  []tabular.Cell
	byForm map[string][]int // the columns whose heading has this looseName
	names  map[string]*Decl
	taken  map[int]string // the name that each column serves
}

var unitOfColumn = regexp.MustCompile(`\s*(\(.*\)|\[.*\])$`)

// looseName makes "Unit cost (€)" and unit_cost the same.
func looseName(heading string) string {
	return strings.ToLower(strings.Join(strings.Fields(unitOfColumn.ReplaceAllString(heading, "")), "_"))
}

func newHeader(cells []tabular.Cell, names map[string]*Decl) *header {
	h := &header{cells, map[string][]int{}, names, map[int]string{}}
	for i, cell := range cells {
		form := looseName(cell.Text)
		h.byForm[form] = append(h.byForm[form], i)
	}
	return h
}

// column returns the column of a name, or −1. A heading with the very name is
// preferred, and belongs to no other: a model may have both t and T.
func (h *header) column(name string) int {
	bare := func(i int) string { return unitOfColumn.ReplaceAllString(h.cells[i].Text, "") }
	found := slices.Clone(h.byForm[strings.ToLower(name)])
	for _, fits := range []func(i int) bool{
		func(i int) bool { return h.cells[i].Text == name },
		func(i int) bool { return bare(i) == name },
	} {
		if slices.ContainsFunc(found, fits) {
			found = slices.DeleteFunc(found, func(i int) bool { return !fits(i) })
		}
	}
	found = slices.DeleteFunc(found, func(i int) bool {
		other := h.names[bare(i)]
		return other != nil && other.Name != name && (other.Kind == SetDecl || other.Kind == Param && other.Arity() > 0)
	})
	if len(found) == 0 {
		return -1
	}
	cell := h.cells[found[0]]
	if len(found) > 1 {
		source.Fail(h.cells[found[1]].Pos, "the columns %q and %q could both be %s; rename one", cell.Text, h.cells[found[1]].Text, name)
	}
	if other, taken := h.taken[found[0]]; taken && other != name {
		source.Fail(cell.Pos, "the column %q could be %s or %s; write it as one of them", cell.Text, other, name)
	}
	h.taken[found[0]] = name
	return found[0]
}

// keys returns the columns of a param's subscripts, or nil if its rows go in
// order. A column is named after its set or, with several subscripts, its dummy.
func (h *header) keys(d *Decl) (columns []int) {
	for _, term := range d.Domain.Terms {
		bySet := -1
		if term.Dim == 1 && term.Set.Op == Ref {
			bySet = h.column(term.Set.Decl.Name)
		}
		if bySet >= 0 && !slices.Contains(columns, bySet) {
			columns = append(columns, bySet)
			continue
		}
		if d.Arity() == 1 {
			return nil
		}
		for _, name := range term.Names {
			columns = append(columns, h.column(name))
		}
	}
	if len(columns) != d.Arity() || slices.Contains(columns, -1) {
		source.Fail(h.cells[h.column(d.Name)].Pos, "%s has %s and needs a column for each, named after its set, or after its dummy as i and j are in param %[1]s{i in I, j in I}",
			d.Name, source.Count(d.Arity(), "subscript"))
	}
	return columns
}

// headings lists the first cells of a row for a message.
func headings(cells []tabular.Cell) string {
	const most = 12
	var texts []string
	for _, cell := range cells[:min(len(cells), most)] {
		texts = append(texts, shorten(cell.Text))
	}
	if len(cells) > most {
		texts = append(texts, "…")
	}
	return strings.Join(texts, ", ")
}
