package nlfile

import "strings"

// header holds the counts of the first ten lines that a reader needs.
type header struct {
	options                            options
	variables, constraints, objectives int
	defined                            int // variables
	jacobian, gradients                int // entries of the J and G segments
}

// options are the numbers on a problem's first line, which its answer repeats.
type options struct {
	values []int
	// tolerance is AMPL's vbtol. It follows the values if the second of them is 3.
	tolerance float64
}

func (o options) hasTolerance() bool { return len(o.values) > 1 && o.values[1] == 3 }

// usualOptions are those that AMPL, Pyomo and JuMP write.
var usualOptions = options{values: []int{1, 1, 0}}

const mostOptions = 9

// The kinds of arithmetic that the sixth line can declare for binary data.
const (
	unknownOrder = iota
	littleEndian
	bigEndian
)

func (r *reader) readHeader() {
	form := r.readFirstLine()

	sizes := r.headerLine(3, "the number of variables", "the number of constraints", "the number of objectives",
		"the number of ranges", "the number of equalities", "the number of logical constraints")
	// The least bytes are those of a variable's bounds, and of a row's C and r entries, in either form.
	r.variables = r.promised(sizes[0], "variables", 1, r.limits.Variables)
	r.constraints = r.promised(sizes[1], "constraints", 8, r.limits.Constraints)
	r.objectives = r.promised(sizes[2], "objectives", 8, r.limits.Constraints)
	r.refuse(sizes[5], "logical constraints are not supported")
	if r.variables == 0 {
		r.token = sizes[0].at
		r.fail("the model has no variables")
	}

	r.headerLine(2, "the number of nonlinear constraints", "the number of nonlinear objectives")
	r.headerLine(2, "the number of nonlinear network constraints", "the number of linear network constraints")
	r.headerLine(2, "the number of nonlinear variables in constraints", "the number of nonlinear variables in objectives")
	arithmetic := r.headerLine(2, "the number of network variables", "the number of functions", "the kind of arithmetic")[2]
	if form == 'b' && arithmetic.value > bigEndian {
		r.token = arithmetic.at
		r.fail("the binary data are not IEEE numbers: write the file as text")
	}

	for _, discrete := range r.headerLine(2, "the number of binary variables", "the number of integer variables") {
		r.refuse(discrete, "integer and binary variables are not supported")
	}
	entries := r.headerLine(2, "the number of entries in the Jacobian", "the number of entries in the gradients")
	r.jacobian = r.promised(entries[0], "entries in the Jacobian", 4, r.limits.Terms)
	r.gradients = r.promised(entries[1], "entries in the gradients", 4, r.limits.Terms)
	r.headerLine(2, "the length of constraints' names", "the length of variables' names")

	var defined field
	for _, class := range r.headerLine(1, "the number of defined variables") {
		defined = field{defined.value + class.value, class.at}
		r.defined = r.promised(defined, "defined variables", 8, r.limits.Terms)
	}
	if form == 'b' {
		r.binaryFrom, r.bigEndian = r.at, arithmetic.value == bigEndian
	}
}

// readFirstLine returns 'g' for a text file and 'b' for a binary one.
func (r *reader) readFirstLine() (form byte) {
	if !r.more() {
		r.fail("the file is empty")
	}
	form = r.letter("the header") | ('a' - 'A')
	if !strings.ContainsRune("gbhz", rune(form)) || !r.wordEndsAt(r.at) && r.data[r.at]-'0' > 9 {
		r.fail(`this is not a .nl file, which begins with "g" or "b" and a number`)
	}
	if form == 'h' || form == 'z' {
		r.fail(`the binary form "%c" is not supported: write the file as text ("g") or in the usual binary form ("b")`, form)
	}
	if r.lineHasMore() {
		count := r.count("the number of options")
		if count > mostOptions {
			r.fail("a header has at most %d options, not %d", mostOptions, count)
		}
		for range count {
			r.options.values = append(r.options.values, int(r.integer(4)))
		}
	}
	if r.options.hasTolerance() {
		r.options.tolerance = r.finite()
	}
	r.endLine()
	return form
}

// A field is a count of the header, with its place.
type field struct{ value, at int }

// headerLine reads a line of counts, of which the first few are required. It
// returns one for each name at least, as older files leave out the later ones.
func (r *reader) headerLine(required int, names ...string) []field {
	var fields []field
	for r.more(); len(fields) < required || r.lineHasMore(); {
		name := "a count"
		if len(fields) < len(names) {
			name = names[len(fields)]
		}
		const most = 12
		if len(fields) == most {
			r.expected("the end of the line")
		}
		value := r.count(name)
		fields = append(fields, field{value, r.token})
	}
	r.endLine()
	return append(fields, make([]field, max(len(names)-len(fields), 0))...)
}

// promised returns a count after checking it against the length of the file, so
// that no header can make the reader allocate much more than the file's size.
func (r *reader) promised(f field, what string, leastBytes, limit int) int {
	r.token = f.at
	if f.value > len(r.data)/leastBytes {
		r.fail("the header promises %d %s, which a file of %d bytes cannot hold: it is cut short or damaged", f.value, what, len(r.data))
	}
	if f.value > limit {
		r.fail("the model has %d %s; the limit is %d", f.value, what, limit)
	}
	return f.value
}

func (r *reader) refuse(f field, reason string) {
	if f.value > 0 {
		r.token = f.at
		r.fail("%s", reason)
	}
}
