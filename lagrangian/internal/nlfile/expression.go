package nlfile

import "github.com/auglag/auglag/lagrangian/internal/expr"

// A waiting operator has the operands from reader.operands[first] on, and needs them up to end.
type waiting struct {
	code       uint8
	first, end int32
}

// expression reads one expression in prefix notation. It keeps its own stack, as
// writers nest a long sum or product as deeply as it has terms.
func (r *reader) expression() expr.Node {
	const what = "an operator, a variable or a number"
	for {
		r.poll()
		var n expr.Node
		switch key := r.letter(what); key {
		case 'v':
			n = r.variable()
			r.endLine()
		case 'o':
			code := r.count("the number of an operator")
			if code != opPiecewise {
				r.open(code)
				continue
			}
			n = r.piecewise()
		case 'f':
			r.fail("imported functions are not supported")
		case 'h':
			r.fail("strings are not supported")
		default:
			n = r.builder.Const(r.constant(key, what))
		}

		for len(r.operators) > 0 {
			r.operands = append(r.operands, n)
			top := r.operators[len(r.operators)-1]
			if len(r.operands) < int(top.end) {
				break
			}
			n = operators[top.code].build(r.builder, r.operands[top.first:])
			r.operands, r.operators = r.operands[:top.first], r.operators[:len(r.operators)-1]
		}
		if len(r.operators) == 0 {
			return n
		}
	}
}

// open makes an operator wait for its operands.
func (r *reader) open(code int) {
	if code >= len(operators) || operators[code].build == nil {
		if name, known := unsupported[code]; known {
			r.fail("the operator %q is not supported", name)
		}
		r.fail("there is no operator number %d", code)
	}
	r.endLine()
	count := operators[code].operands
	if count == listed {
		count = r.listLength("operands", 1, 3)
	}
	r.operators = append(r.operators, waiting{uint8(code), int32(len(r.operands)), int32(len(r.operands) + count)})
}

// listLength reads a line that counts items, each of which takes so many bytes at least.
func (r *reader) listLength(items string, least, leastBytes int) int {
	r.more()
	count := r.count("the length of a list")
	if count < least {
		r.fail("a list of %d %s is too short", count, items)
	}
	if count > (len(r.data)-r.at)/leastBytes {
		r.fail("the rest of the file cannot hold the %d %s promised here: it is cut short or damaged", count, items)
	}
	r.endLine()
	return count
}

// constant reads the rest of a line that holds a number, a short or a long integer.
func (r *reader) constant(key byte, what string) (v float64) {
	switch key {
	case 'n':
		v = r.number()
	case 's':
		v = r.integer(2)
	case 'l':
		v = r.integer(4)
	default:
		r.unexpected(key, what)
	}
	r.endLine()
	return v
}

func (r *reader) unexpected(key byte, what string) {
	if r.isBinary() {
		r.fail("expected %s, found %q", what, key)
	}
	r.expected(what)
}

// variable reads the number of a variable, which may be a defined one.
func (r *reader) variable() expr.Node {
	j := r.index("a variable", r.variables+r.defined)
	if j < r.variables {
		return r.builder.Var(j)
	}
	n := r.definitions[j-r.variables]
	if n == missing {
		r.fail("the defined variable %d is used before its V segment", j)
	}
	return n
}

// piecewise reads slopes with breakpoints between them, and then a variable.
func (r *reader) piecewise() expr.Node {
	const what = "a slope or a breakpoint"
	r.endLine()
	count := r.listLength("slopes", 1, 3)
	const termsEach = 12
	r.checkTerms(termsEach * count)
	var slopes, breakpoints []float64
	for {
		if slopes = append(slopes, r.constant(r.letter(what), what)); len(slopes) == count {
			break
		}
		at := r.constant(r.letter(what), what)
		if k := len(breakpoints); k > 0 && at < breakpoints[k-1] {
			r.fail("breakpoints must not decrease, but %g follows %g", at, breakpoints[k-1])
		}
		breakpoints = append(breakpoints, at)
	}
	if key := r.letter("a variable"); key != 'v' {
		r.unexpected(key, "a variable")
	}
	x := r.variable()
	r.endLine()
	return r.builder.Piecewise(x, breakpoints, slopes, 0)
}
