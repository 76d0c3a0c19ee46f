package syntax

import "github.com/auglag/auglag/lagrangian/ampl/internal/source"

// constraint reads "[:= dual] : relation [complements relation]".
func (p *parser) constraint(d *Decl) {
	if p.accept(":=") || p.accept("default") {
		d.Default = p.known(p.scalar(), "a dual value")
	}
	for p.accept(",") || p.suffixAttribute() {
	}
	p.expect(":")
	d.Relation = p.expression(orLevel)
	if pos := p.pos(); p.accept("complements") {
		d.Complement = p.expression(orLevel)
		p.complementarity(d, pos)
		return
	}
	switch {
	case !p.is(";"):
		p.expected(`";"`)
	case d.Relation.Type == Scalar:
		p.expected(`"=", "<=" or ">="`)
	}
	p.inequalities(d.Relation)
}

// complementarity checks the two halves of a constraint, and puts a plain expression second.
func (p *parser) complementarity(d *Decl, pos source.Pos) {
	if !p.is(";") {
		p.expected(`";"`)
	}
	if p.inequalities(d.Relation)+p.inequalities(d.Complement) != 2 {
		source.Fail(pos, "complements joins two inequalities, as in 0 <= a complements b >= 0, "+
			"or else an expression and a double inequality or an equality, as in l <= a <= u complements b")
	}
	if d.Relation.Type == Scalar {
		d.Relation, d.Complement = d.Complement, d.Relation
	}
}

// inequalities checks a relation and counts its inequalities. An equality is two.
func (p *parser) inequalities(e *Expr) int {
	if e.Type == Scalar {
		return 0
	}
	if p.typed(e, Logical).Op != Compare {
		refuse(e.Pos, "logical constraints (and, or, not, in)")
	}
	sides := e.Args
	for _, side := range sides[1:] {
		switch side.Join {
		case Less, Greater:
			source.Fail(side.Pos, "strict inequalities are not supported; write <= or >=")
		case NotEqual:
			refuse(side.Pos, "constraints with !=")
		}
	}
	if len(sides) > 2 {
		if len(sides) > 3 || sides[1].Join == Equal || sides[1].Join != sides[2].Join {
			source.Fail(sides[2].Pos, "a double-sided constraint reads a <= b <= c or a >= b >= c")
		}
		p.known(sides[0], "the outer side of a double-sided constraint")
		p.known(sides[2], "the outer side of a double-sided constraint")
	}
	if sides[1].Join == Equal {
		return 2
	}
	return len(sides) - 1
}
