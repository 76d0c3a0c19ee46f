package syntax

import (
	"fmt"
	"math"

	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/internal/expr"
)

// function describes a built-in function.
type function struct {
	op           Op
	math         expr.Op
	least, most  int  // arguments
	wraps        bool // see Expr
	step         float64
	distribution Distribution
}

var functions = func() map[string]function {
	table := map[string]function{
		"atan2":     {op: Fold, math: expr.Atan2, least: 2, most: 2},
		"min":       {op: Fold, math: expr.Min, least: 1, most: math.MaxInt},
		"max":       {op: Fold, math: expr.Max, least: 1, most: math.MaxInt},
		"round":     {op: Digits, math: expr.Round, least: 1, most: 2},
		"trunc":     {op: Digits, math: expr.Trunc, least: 1, most: 2},
		"precision": {op: Precision, least: 2, most: 2},
		"card":      {op: Card, least: 1, most: 1},
		"member":    {op: Member, least: 2, most: 2},
		"first":     {op: Member, least: 1, most: 1, step: 1},
		"last":      {op: Member, least: 1, most: 1, step: -1, wraps: true},
		"ord":       {op: Ord, least: 1, most: 2},
		"ord0":      {op: Ord, least: 1, most: 2, wraps: true},
		"next":      {op: Next, least: 1, most: 3, step: 1},
		"nextw":     {op: Next, least: 1, most: 3, step: 1, wraps: true},
		"prev":      {op: Next, least: 1, most: 3, step: -1},
		"prevw":     {op: Next, least: 1, most: 3, step: -1, wraps: true},
	}
	for name, f := range map[string]struct {
		Distribution
		parameters int
	}{
		"Uniform01": {Uniform01, 0}, "Uniform": {Uniform, 2}, "Irand224": {Irand224, 0}, "Normal01": {Normal01, 0}, "Normal": {Normal, 2},
		"Cauchy": {Cauchy, 0}, "Exponential": {Exponential, 0}, "Gamma": {Gamma, 1}, "Beta": {Beta, 2}, "Poisson": {Poisson, 1},
	} {
		table[name] = function{op: Random, distribution: f.Distribution, least: f.parameters, most: f.parameters}
	}
	for op := expr.Sqrt; op <= expr.Ceil; op++ {
		table[op.String()] = function{op: Unary, math: op, least: 1, most: 1}
	}
	return table
}()

var unsupportedFunctions = func() map[string]string {
	table := map[string]string{}
	for feature, names := range map[string][]string{
		"string functions": {
			"sprintf", "substr", "length", "match", "sub", "gsub", "num", "num0", "char", "ichar", "alias",
		},
		"clock functions":                  {"time", "ctime"},
		"constraint-programming operators": {"alldiff", "count", "numberof", "atleast", "atmost", "exactly"},
		"columnwise and network forms":     {"to_come", "net_in", "net_out"},
	} {
		for _, name := range names {
			table[name] = feature
		}
	}
	return table
}()

// call reads the arguments of a built-in function.
func (p *parser) call(f function, name string, pos source.Pos) *Expr {
	var args []*Expr
	if p.next(); f.most > 0 || !p.accept(")") {
		args = p.list(")")
	}
	if n := len(args); n < f.least || n > f.most {
		p.refuseDecimalCommaIn(args)
		takes := source.Count(f.most, "argument")
		if f.least < f.most {
			takes = fmt.Sprintf("%d to %s", f.least, takes)
		}
		source.Fail(pos, "%s takes %s, not %d", name, takes, n)
	}
	switch f.op {
	case Card:
		p.typed(args[0], Set)
	case Member, Ord, Next:
		args = p.orderArguments(f, name, args)
	default:
		for _, a := range args {
			p.typed(a, Scalar)
		}
	}
	e := p.node(f.op, Scalar, pos, args...)
	e.Math, e.Wraps = f.math, f.wraps || f.op == Next && isCircular(args[1])
	switch {
	case f.op == Random:
		p.known(e, name).Slot = int32(f.distribution)
		p.files.Note(pos, `random values come from a seeded generator and are not AMPL's; "option randseed 2;" gives others`)
	case f.op == Digits && len(args) == 1:
		e.Op = Unary
	case f.op == Digits:
		p.known(args[1], "a number of digits")
	case f.op != Unary && f.op != Fold:
		p.known(e, name)
	}
	return e
}

// orderArguments fills in what a function of an ordered set leaves implicit.
func (p *parser) orderArguments(f function, name string, args []*Expr) []*Expr {
	pos := args[0].Pos
	switch {
	case len(args) > 1:
	case f.op == Member:
		args = []*Expr{p.constant(f.step, pos), args[0]}
	default:
		args = append(args, p.setOfDummy(args[0], name))
	}
	p.typed(args[0], Scalar)
	if p.typed(args[1], Set).Dim > 1 {
		source.Fail(args[1].Pos, "%s needs a set of single values, not of tuples", name)
	}
	if f.op != Next {
		return args
	}
	if len(args) == 2 {
		return append(args, p.constant(f.step, pos))
	}
	if p.typed(args[2], Scalar); f.step < 0 {
		args[2] = p.node(Negate, Scalar, args[2].Pos, args[2])
	}
	return args
}

// setOfDummy returns the set that the dummy e runs over.
func (p *parser) setOfDummy(e *Expr, function string) *Expr {
	for _, d := range p.scope.stack {
		if e.Op == Dummy && d.slot == int(e.Slot) && d.over != nil {
			return d.over
		}
	}
	source.Fail(e.Pos, "%s needs the set as its second argument here", function)
	return nil
}

// isCircular reports whether the set e has the order of a circular set.
func isCircular(e *Expr) bool {
	switch e.Op {
	case Ref:
		return e.Decl.Circular
	case Indexed:
		return len(e.Over.Terms) == 1 && isCircular(e.Over.Terms[0].Set)
	case Combine:
		return e.Args[1].Join != Union && e.Args[1].Join != SymDiff && isCircular(e.Args[0])
	}
	return false
}

// iteratedOperator reads sum{…} and its like, or returns nil if name is none of them.
func (p *parser) iteratedOperator(name string, pos source.Pos) *Expr {
	body := func(l level, t Type) func() *Expr {
		return func() *Expr { return p.typed(p.expression(l), t) }
	}
	// An arithmetic body runs through * and /, and stops at + and −.
	term := body(multiplyLevel, Scalar)
	switch name {
	case "sum":
		return p.iterated(Sum, Scalar, pos, term)
	case "card":
		return p.node(Card, Scalar, pos, p.braces())
	case "prod", "product":
		return p.iterated(Product, Scalar, pos, term)
	case "min":
		return p.iterated(Minimum, Scalar, pos, term)
	case "max":
		return p.iterated(Maximum, Scalar, pos, term)
	case "exists":
		return p.iterated(Exists, Logical, pos, body(andLevel, Logical))
	case "forall":
		return p.iterated(Forall, Logical, pos, body(andLevel, Logical))
	case "union":
		return p.iterated(Gather, Set, pos, body(interLevel, Set))
	case "inter":
		return p.iterated(Common, Set, pos, body(crossLevel, Set))
	case "setof":
		e := p.iterated(Setof, Set, pos, func() *Expr { return p.expression(concatLevel) })
		e.Dim = uint8(p.width(e.Args[0]))
		return p.known(e, "a set")
	}
	return nil
}

// iterated reads an indexing and a body that sees its dummies.
func (p *parser) iterated(op Op, t Type, pos source.Pos, body func() *Expr) *Expr {
	defer p.scope.cut(len(p.scope.stack))
	over := p.indexing()
	e := p.node(op, t, pos, body())
	e.Over, e.Dim = over, e.Args[0].Dim
	return e
}
