package syntax

import (
	"github.com/auglag/auglag/lagrangian/ampl/internal/limit"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
)

// typed returns e if it has the given type. A number can serve as a condition.
func (p *parser) typed(e *Expr, want Type) *Expr {
	if e.Type == want || want == Logical && e.Type == Scalar {
		return e
	}
	if e.Type == Tuple {
		p.refuseDecimalCommaIn(e.Args)
	}
	switch {
	case e.Op == Ref:
		source.Fail(e.Pos, "expected %s, found the %s %s", want, e.Decl.Kind, e.Decl.Name)
	case e.Type == Logical && want == Scalar:
		source.Fail(e.Pos, "expected a number, found a condition; write: if condition then 1 else 0")
	}
	source.Fail(e.Pos, "expected %s, found %s", want, e.Type)
	return nil
}

// known returns e if its value does not depend on what the solver does. In a
// command a variable stands for its start value, which is known.
func (p *parser) known(e *Expr, role string) *Expr {
	if e.Varies && p.decl != nil {
		v := firstVariable(e)
		source.Fail(v.Pos, "%s cannot depend on the variable %s", role, v.Decl.Name)
	}
	return e
}

func firstVariable(e *Expr) *Expr {
	for _, a := range e.Args {
		if a.Varies {
			return firstVariable(a)
		}
	}
	return e
}

// width returns the number of components of e, a scalar or a tuple.
func (p *parser) width(e *Expr) int {
	if e.Type == Tuple {
		return len(e.Args)
	}
	p.typed(e, Scalar)
	return 1
}

// commonDim returns the dimension of two sets or members that must agree.
// Zero is that of {}, which agrees with any.
func commonDim(pos source.Pos, a, b int) uint8 {
	if a != b && a != 0 && b != 0 {
		source.Fail(pos, "members with %s cannot be mixed with members that have %d", source.Count(b, "component"), a)
	}
	return dimension(pos, max(a, b))
}

func dimension(pos source.Pos, n int) uint8 {
	if n > limit.Dimension {
		source.Fail(pos, "more than %d components, which is the limit", limit.Dimension)
	}
	return uint8(n)
}
