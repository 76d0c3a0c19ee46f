package syntax

import (
	"regexp"
	"slices"

	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
)

// template is a slice such as [a,*,*]: the items that follow fill its stars.
type template struct {
	tuple      []sets.Atom
	stars      []int
	transposed bool
}

func allStars(dim int) *template {
	t := &template{tuple: make([]sets.Atom, dim), stars: make([]int, dim)}
	for i := range dim {
		t.stars[i] = i
	}
	return t
}

// dataStatement reads one set, param or var statement of a data section.
func (p *parser) dataStatement() []*Command {
	isSet := p.is("set")
	p.setMode(true)
	p.next()
	var commands []*Command
	switch {
	case isSet:
		commands = p.setData()
	case p.is(":") || p.is("default") && p.names["default"] == nil:
		commands = p.columnData()
	default:
		commands = p.valueData()
	}
	p.setMode(false)
	p.expect(";")
	return commands
}

// receiver reads the name that data is for, and makes the command that gives it.
func (p *parser) receiver(wantSet bool) *Command {
	pos, d := p.pos(), p.declared()
	switch {
	case wantSet != (d.Kind == SetDecl) || d.Kind == Objective:
		source.Fail(pos, "these data do not suit the %s %s", d.Kind, d.Name)
	case d.Definition != nil:
		source.Fail(pos, "%s cannot take data, because %s defines it; declare it with default instead", d.Name, p.where(d.Pos))
	}
	p.grow(declarationSize)
	entries := &Entries{Decl: d, Subscripts: sets.NewList(d.Arity())}
	if wantSet {
		entries.Members = sets.NewList(d.Dim)
	}
	return &Command{Verb: Give, Pos: pos, Entries: entries}
}

// missingWord reads "defaultsym word;" or "nodefaultsym;".
func (p *parser) missingWord() {
	p.missing = ";"
	named := p.is("defaultsym")
	p.setMode(true)
	if p.next(); named {
		p.missing = p.tok.text
		p.atom("the word for a missing value")
	}
	p.setMode(false)
	p.expect(";")
}

// atEnd passes commas, which are optional, and includes, and reports whether the statement ends.
func (p *parser) atEnd() bool {
	for p.accept(",") || p.splice() {
	}
	return p.is(";")
}

func (p *parser) acceptAssign() bool { return p.accept(":=") || p.accept("=") }

// atom reads a number or a symbol.
func (p *parser) atom(role string) sets.Atom {
	p.atEnd()
	p.grow(1)
	var a sets.Atom
	switch t := p.tok; {
	case t.kind == number:
		a = sets.Number(t.value)
	case t.kind == quoted:
		a = p.model.Symbols.Atom(unquote(t.text))
	case t.kind == word && (!p.startsLine() || !p.startsStatement()):
		a = p.model.Symbols.Atom(t.text)
	case t.text == "/" || t.text == "*" || t.text == "^":
		source.Fail(p.pos(), "data cannot hold arithmetic; write the number out, or use let")
	default:
		p.expected(role)
	}
	p.item()
	p.next()
	return a
}

// startsStatement reports whether a word in data shows that a ";" was forgotten.
func (p *parser) startsStatement() bool {
	return (p.is("param") || p.is("set") || p.is("var") || p.is("let")) && p.names[p.peek().text] != nil
}

// commaNumber is a word that may be one number, or two with a comma between them.
var commaNumber = regexp.MustCompile(`^[-+]?\d+(?:\.\d{3})*,\d+(?:[eEdD][-+]?\d+)?,?(?:[\s;#]|$)`)

// refuseAmbiguousNumber fails on a word like 0,5 where a value is due.
func (p *parser) refuseAmbiguousNumber() {
	text := p.file.Text
	if p.tok.end < len(text) && text[p.tok.end] == ',' && text[p.tok.start-1] != ',' && commaNumber.MatchString(text[p.tok.start:]) {
		p.refuseDecimalComma(p.tok.end)
	}
}

// startsSpacedPair reports whether the data go on like "0,5 1".
func (p *parser) startsSpacedPair() bool {
	comma := p.peek()
	return comma.text == "," && p.scan(p.scan(comma.end).end).kind == number
}

// value reads the value for a subscript. A lone dot leaves it without one.
func (p *parser) value(e *Entries, subscript []sets.Atom) {
	if !p.atEnd() && p.is(p.missing) {
		p.item()
		p.next()
		return
	}
	p.refuseAmbiguousNumber()
	name := func() []byte { return p.model.Symbols.AppendName(nil, e.Decl.Name, subscript) }
	if p.is(";") {
		source.Fail(p.pos(), "the data end without a value for %s; %s takes %s before each value",
			name(), e.Decl.Name, source.Count(len(subscript), "subscript"))
	}
	pos, v := p.pos(), p.atom("a value")
	if v.IsSymbol() && !e.Decl.Symbolic {
		source.Fail(pos, "%s must be a number, not %q", name(), shorten(p.last.text))
	}
	if _, added := e.Subscripts.Add(subscript); !added {
		source.Fail(pos, "%s is given twice", name())
	}
	e.Places, e.Values = append(e.Places, pos), append(e.Values, v)
}

// fill reads one item for each of the given stars of a template.
func (p *parser) fill(t *template, stars []int) {
	for _, i := range stars {
		t.tuple[i] = p.atom("a subscript")
	}
}

// template reads the rest of [a,*,b] or (a,*,b), which must have dim components.
func (p *parser) template(closing string, d *Decl, dim int) *template {
	pos, t := p.at(p.last.start), &template{}
	for p.atEnd(); !p.accept(closing); p.atEnd() {
		if p.accept("*") {
			t.stars, t.tuple = append(t.stars, len(t.tuple)), append(t.tuple, 0)
		} else {
			t.tuple = append(t.tuple, p.atom("a subscript or "+closing))
		}
	}
	if len(t.tuple) != dim {
		source.Fail(pos, "%s needs %s here, not %d", d.Name, source.Count(dim, "component"), len(t.tuple))
	}
	return t
}

// acceptTranspose passes (tr), or [tr] if it cannot be a subscript.
func (p *parser) acceptTranspose(dim int) bool {
	if dim < 2 || !p.is("(") && !p.is("[") || p.peek().text != "tr" {
		return false
	}
	if closing := p.scan(p.peek().end).text; closing != ")" && closing != "]" {
		return false
	}
	p.next()
	p.next()
	p.next()
	return true
}

// items reads the body of a data statement: templates, tables and plain lists.
// It calls entry with each subscript or member, and cell for those in a table.
func (p *parser) items(d *Decl, dim int, entry, cell func([]sets.Atom)) {
	t := allStars(dim)
	for !p.atEnd() {
		switch {
		case p.acceptAssign():
		case p.acceptTranspose(dim):
			t.transposed = true
			if !p.is(":") && !p.is(":=") && !p.is("[") && cell != nil {
				p.table(d, t, cell)
			}
		case p.accept("[") || p.accept("("):
			closing := map[string]string{"[": "]", "(": ")"}[p.last.text]
			if read := p.template(closing, d, dim); len(read.stars) == 0 {
				entry(read.tuple)
			} else {
				t = read
			}
		case p.is(":") && cell != nil:
			p.next()
			p.table(d, t, cell)
		default:
			p.watchRows(d, func(l *layout) { p.plainRows(d, t, l, entry) })
		}
	}
}

// endsRows reports whether something other than a plain item comes next.
func (p *parser) endsRows() bool {
	return p.atEnd() || p.is(":") || p.is("[") || p.is("(") || p.is(":=") || p.is("=")
}

func (p *parser) plainRows(d *Decl, t *template, l *layout, entry func([]sets.Atom)) {
	for more := true; more; more = !p.endsRows() {
		// Members set apart by spaces are not also set apart by bare commas.
		if d.Kind == SetDecl && d.Dim == 1 && (p.last.kind == number || p.startsSpacedPair()) {
			p.refuseAmbiguousNumber()
		}
		p.fill(t, t.stars)
		entry(t.tuple)
		l.endRow()
	}
}

// table reads "columns [: columns] := rows". The lines of column labels fill the last
// stars of the template, or the first if it is transposed, and the row labels fill the others.
func (p *parser) table(d *Decl, t *template, cell func([]sets.Atom)) {
	var header [][]sets.Atom
	for more := true; more; more = p.accept(":") {
		pos := p.at(p.last.start)
		if len(header) == len(t.stars) {
			source.Fail(pos, "a table needs a subscript for each line of column labels")
		}
		line := []sets.Atom{p.atom("a column label")}
		for p.atEnd(); !p.is(":") && !p.is(":=") && !p.is("="); p.atEnd() {
			line = append(line, p.atom(`a column label or ":="`))
		}
		if header = append(header, line); len(line) != len(header[0]) {
			source.Fail(pos, "this line has %s, but the first has %d", source.Count(len(line), "column label"), len(header[0]))
		}
	}
	p.next()
	labels, columns := t.stars[:len(t.stars)-len(header)], t.stars[len(t.stars)-len(header):]
	if t.transposed {
		columns, labels = t.stars[:len(header)], t.stars[len(header):]
	}
	p.watchRows(d, func(l *layout) {
		for ; !p.endsRows(); l.endRow() {
			p.fill(t, labels)
			for k := range header[0] {
				for i, star := range columns {
					t.tuple[star] = header[i][k]
				}
				cell(t.tuple)
			}
		}
	})
}

// dataDefault reads "default value", if it is there.
func (p *parser) dataDefault() *Expr {
	if !p.accept("default") {
		return nil
	}
	p.refuseAmbiguousNumber()
	e := p.constant(0, p.pos())
	e.Value = p.atom("a default value")
	return e
}

// withDefault puts before each Give a command that sets the default, if there is one.
func (p *parser) withDefault(value *Expr, gives ...*Command) []*Command {
	if value == nil {
		return gives
	}
	var commands []*Command
	for _, c := range gives {
		target := p.node(Ref, Scalar, c.Pos)
		target.Decl = c.Entries.Decl
		commands = append(commands, &Command{Verb: GiveDefault, Pos: c.Pos, Target: target, Value: value}, c)
	}
	return commands
}

// valueData reads "name [default v] := items".
func (p *parser) valueData() []*Command {
	c := p.receiver(false)
	fallback := p.dataDefault()
	value := func(subscript []sets.Atom) { p.value(c.Entries, subscript) }
	p.items(c.Entries.Decl, c.Entries.Decl.Arity(), value, value)
	return p.withDefault(fallback, c)
}

// columnData reads "[default v] : [set :] a b c := rows".
func (p *parser) columnData() []*Command {
	fallback := p.dataDefault()
	p.expect(":")
	var index *Command
	if p.peek().text == ":" {
		index = p.receiver(true)
		p.setSubscript(index.Entries)
		p.next()
	}
	columns := []*Command{p.receiver(false)}
	for p.atEnd(); !p.acceptAssign(); p.atEnd() {
		columns = append(columns, p.receiver(false))
	}
	first := columns[0].Entries.Decl
	for _, c := range columns {
		if d := c.Entries.Decl; d.Arity() != first.Arity() || index != nil && d.Arity() != index.Entries.Decl.Dim {
			source.Fail(c.Pos, "%s takes %s, unlike the rest of this table", d.Name, source.Count(d.Arity(), "subscript"))
		}
	}
	p.items(first, first.Arity(), func(subscript []sets.Atom) {
		if index != nil {
			p.member(index.Entries, subscript)
		}
		for _, c := range columns {
			p.value(c.Entries, subscript)
		}
	}, nil)
	commands := p.withDefault(fallback, columns...)
	if index != nil {
		return slices.Insert(commands, 0, index)
	}
	return commands
}

// setData reads "name[subscript] := members".
func (p *parser) setData() []*Command {
	c := p.receiver(true)
	e := c.Entries
	p.setSubscript(e)
	p.items(e.Decl, e.Decl.Dim, func(member []sets.Atom) { p.member(e, member) }, func(member []sets.Atom) {
		p.atEnd()
		if p.item(); p.accept("+") {
			p.member(e, member)
		} else if !p.accept("-") {
			p.expected(`"+" or "-"`)
		}
	})
	return []*Command{c}
}

func (p *parser) setSubscript(e *Entries) {
	e.Places = []source.Pos{p.at(p.last.start)}
	if e.Decl.Arity() == 0 {
		e.Subscripts.Append(nil)
		return
	}
	p.expect("[")
	t := p.template("]", e.Decl, e.Decl.Arity())
	if len(t.stars) > 0 {
		source.Fail(e.Places[0], "the subscript of a set cannot hold a *")
	}
	e.Subscripts.Append(t.tuple)
}

var rangeInData = regexp.MustCompile(`^\d*\.\.\w*$`)

func (p *parser) member(e *Entries, tuple []sets.Atom) {
	pos := p.at(p.last.start)
	if p.last.kind == word && rangeInData.MatchString(p.last.text) {
		source.Fail(pos, "data cannot hold a range; list the members, or define %s in the model", e.Decl.Name)
	}
	if _, added := e.Members.Add(tuple); !added {
		p.refuseDecimalComma(p.last.start - 1)
		source.Fail(pos, "%s is listed twice in %s", p.model.Symbols.AppendTuple(nil, tuple...), e.Decl.Name)
	}
}
