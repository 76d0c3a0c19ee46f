package nlfile

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/expr"
)

// Limits are the sizes past which Read refuses a model.
type Limits struct {
	Variables, Constraints, Terms int

	// Memory, if set, says why the process cannot take so many more terms, variables and rows.
	Memory func(terms, members int) error
}

// Read makes a Stub of the contents of a .nl file, text or binary. The error is
// an *Error, also when ctx ends, or a *NamesError.
func Read(ctx context.Context, data string, names Names, limits Limits) (_ *Stub, err error) {
	defer catch(&err)
	r := &reader{scanner: scanner{data: data}, ctx: ctx, limits: limits, builder: expr.NewBuilder()}
	r.readHeader()
	nodes := r.expectedNodes()
	r.reserve(nodes, r.variables+r.constraints+r.objectives)
	r.functions = slices.Repeat([]function{{nonlinear: missing, first: missing}}, r.constraints+r.objectives)
	r.definitions = slices.Repeat([]expr.Node{missing}, r.defined)
	r.terms = make([]expr.Node, 0, r.jacobian+r.gradients)
	r.builder.Grow(nodes)
	for r.more() {
		r.readSegment()
	}
	r.checkComplete()
	return r.assemble(names)
}

// expectedNodes guesses the size of the graph. A node comes from a linear term or
// from an operator, which begins with an o and has operands on lines of their own.
func (r *reader) expectedNodes() int {
	operators := strings.Count(r.data, "o")
	if !r.isBinary() { // comments have the letter too
		operators = min(operators, strings.Count(r.data, "\n")/2)
	}
	const leastBytes, leastTerms = 8, 3 // of a node, on average; the header alone must not size an allocation
	return min(operators+r.variables+r.constraints+r.jacobian, len(r.data)/leastBytes, r.limits.Terms/leastTerms)
}

// missing marks what the file has not given yet.
const missing = -1

type reader struct {
	scanner
	header
	ctx    context.Context
	limits Limits
	steps  int

	builder     *expr.Builder
	operators   []waiting
	operands    []expr.Node
	definitions []expr.Node
	functions   []function // the constraints, then the objectives
	terms       []expr.Node
	maximize    bool // the first objective

	jacobianRead, gradientsRead int
	sides, bounds               intervals
	partners                    map[int]int // by constraint, the variable that it complements
	start, duals                []float64
}

// A function is its nonlinear part plus the linear reader.terms[first:end].
type function struct {
	nonlinear  expr.Node
	first, end int32
}

type intervals struct{ lower, upper []float64 }

// poll checks the context and the model's size, every so often.
func (r *reader) poll() {
	const every = 1 << 12
	if r.steps++; r.steps%every == 0 {
		if err := r.ctx.Err(); err != nil {
			r.fail("%v", err)
		}
		r.checkTerms(0)
		r.reserve(0, 0)
	}
}

func (r *reader) reserve(terms, members int) {
	if r.limits.Memory == nil {
		return
	}
	if err := r.limits.Memory(terms, members); err != nil {
		r.fail("%v", err)
	}
}

func (r *reader) checkTerms(more int) {
	if r.builder.Size()+len(r.terms)+len(r.operands)+len(r.operators)+more > r.limits.Terms {
		r.fail("the model has more than %d terms, which is the limit", r.limits.Terms)
	}
}

func (r *reader) readSegment() {
	const what = "the letter of a segment"
	switch key := r.letter(what); key {
	case 'C':
		r.readNonlinear(r.index("a constraint", r.constraints))
	case 'O':
		i := r.index("an objective", r.objectives)
		sense := r.count("0 to minimize or 1 to maximize")
		if sense > 1 {
			r.fail("expected 0 to minimize or 1 to maximize, found %d", sense)
		}
		r.maximize = r.maximize || i == 0 && sense == 1
		r.readNonlinear(r.constraints + i)
	case 'J':
		r.jacobianRead += r.readLinear(r.index("a constraint", r.constraints))
	case 'G':
		r.gradientsRead += r.readLinear(r.constraints + r.index("an objective", r.objectives))
	case 'V':
		r.readDefinition()
	case 'r':
		r.readIntervals(&r.sides, r.constraints, true)
	case 'b':
		r.readIntervals(&r.bounds, r.variables, false)
	case 'x':
		r.readValues(&r.start, "a variable", r.variables)
	case 'd':
		r.readValues(&r.duals, "a constraint", r.constraints)
	case 'k', 'K':
		for range r.listLength("column counts", 0, 2) {
			r.more()
			r.count("a column count")
			r.endLine()
		}
	case 'S':
		r.readSuffix()
	case 'F':
		r.count("the number of a function")
		r.count("the kind of a function")
		r.integer(4)
		r.fail("imported functions are not supported, and the model uses %q", r.name())
	default:
		r.unexpected(key, what)
	}
}

func (r *reader) once(seen bool) {
	if seen {
		r.fail("this segment comes twice")
	}
}

func (r *reader) readNonlinear(i int) {
	r.once(r.functions[i].nonlinear != missing)
	r.endLine()
	r.functions[i].nonlinear = r.expression()
}

// readLinear returns the number of entries, those with coefficient 0 included.
func (r *reader) readLinear(i int) int {
	f := &r.functions[i]
	r.once(f.first != missing)
	count := r.listLength("coefficients", 0, 4)
	f.first = int32(len(r.terms))
	r.readTerms(count)
	f.end = int32(len(r.terms))
	return count
}

func (r *reader) readTerms(count int) {
	for range count {
		r.poll()
		r.more()
		x := r.variable()
		switch c := r.finite(); c {
		case 0:
		case 1:
			r.terms = append(r.terms, x)
		default:
			r.terms = append(r.terms, r.builder.Mul(r.builder.Const(c), x))
		}
		r.endLine()
	}
}

func (r *reader) readDefinition() {
	j := r.index("a variable", r.variables+r.defined) - r.variables
	if j < 0 {
		r.fail("defined variables are numbered from %d", r.variables)
	}
	r.once(r.definitions[j] != missing)
	count := r.count("the number of linear terms")
	r.count("the function that uses the variable")
	r.endLine()
	first := len(r.terms)
	r.readTerms(count)
	r.terms = append(r.terms, r.expression())
	r.definitions[j], r.terms = r.builder.Sum(r.terms[first:]...), r.terms[:first]
}

// The kinds of line in the r and b segments.
const (
	bothSides = '0' + iota
	upperSide
	lowerSide
	noSide
	equalSides
	complements
)

func (r *reader) readIntervals(dst *intervals, count int, ofRows bool) {
	r.once(dst.lower != nil)
	r.endLine()
	*dst = intervals{make([]float64, count), make([]float64, count)}
	for i := range count {
		const what = "the kind of a bound, from 0 to 4"
		lower, upper := math.Inf(-1), math.Inf(1)
		kind := r.letter(what)
		if !r.isBinary() && !r.wordEndsAt(r.at) {
			r.expected(what)
		}
		switch {
		case kind == bothSides:
			lower = r.number()
			upper = r.number()
		case kind == upperSide:
			upper = r.number()
		case kind == lowerSide:
			lower = r.number()
		case kind == equalSides:
			lower = r.number()
			upper = lower
		case kind == complements && ofRows:
			r.readPartner(i)
		case kind != noSide:
			r.unexpected(kind, what)
		}
		if !(lower <= upper) || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
			r.fail("these limits leave no value: lower %g, upper %g", lower, upper)
		}
		dst.lower[i], dst.upper[i] = lower, upper
		r.endLine()
	}
}

func (r *reader) readPartner(row int) {
	r.count("which bounds of the variable are finite") // the b segment says the same
	j := r.count("a variable")
	if j < 1 || j > r.variables {
		r.fail("%d is out of range for a complementary variable, which is counted from 1 to %d", j, r.variables)
	}
	if r.partners == nil {
		r.partners = map[int]int{}
	}
	r.partners[row] = j - 1
}

func (r *reader) readValues(dst *[]float64, owner string, size int) {
	r.once(*dst != nil)
	*dst = make([]float64, size)
	for range r.listLength("values", 0, 4) {
		r.more()
		i := r.index(owner, size)
		(*dst)[i] = r.finite()
		r.endLine()
	}
}

// readSuffix skips a suffix, which is a hint, unless it states special ordered sets.
func (r *reader) readSuffix() {
	const isReal = 4
	kind, count := r.count("the kind of a suffix"), r.count("the number of values")
	name := r.name()
	r.endLine()
	for range count {
		r.more()
		r.count("an index")
		var v float64
		if kind&isReal != 0 {
			v = r.number()
		} else {
			v = r.integer(4)
		}
		if v != 0 && (name == "sos" || name == "sosno") {
			r.fail("special ordered sets (the suffix %s) are not supported; if AMPL made them of piecewise-linear terms, set \"option pl_linearize 0;\"", name)
		}
		r.endLine()
	}
}

// checkComplete finds a file that was cut between two segments.
func (r *reader) checkComplete() {
	const cutShort = ": the file is cut short or damaged"
	for i, f := range r.functions {
		switch {
		case f.nonlinear != missing:
		case i < r.constraints:
			r.fail("the segment C%d is missing"+cutShort, i)
		default:
			r.fail("the segment O%d is missing"+cutShort, i-r.constraints)
		}
	}
	switch {
	case r.sides.lower == nil && r.constraints > 0:
		r.fail("the segment r, the sides of the constraints, is missing" + cutShort)
	case r.bounds.lower == nil:
		r.fail("the segment b, the bounds of the variables, is missing" + cutShort)
	case r.jacobianRead != r.jacobian:
		r.fail("the header promises %d entries in the Jacobian, and the J segments hold %d"+cutShort, r.jacobian, r.jacobianRead)
	case r.gradientsRead != r.gradients:
		r.fail("the header promises %d entries in the gradients, and the G segments hold %d"+cutShort, r.gradients, r.gradientsRead)
	}
}
