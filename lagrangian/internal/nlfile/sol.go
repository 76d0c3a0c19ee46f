package nlfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// The first of the hundred result codes of each kind.
const (
	CodeSolved     = 0
	CodeDoubtful   = 100 // solved, but an error is likely
	CodeInfeasible = 200
	CodeUnbounded  = 300
	CodeLimit      = 400
	CodeFailure    = 500

	// NoCode stands for a file that has none.
	NoCode = -1
)

// Solution is the contents of a .sol file, in the order of its .nl file.
type Solution struct {
	Message  string
	Code     int
	X, Duals []float64 // either may be missing

	options                options
	variables, constraints int
}

const optionsLine = "Options"

// Text returns the file in its text form, which answers binary problems too.
func (s *Solution) Text() []byte {
	var text []byte
	for line := range strings.Lines(s.Message) {
		if line = strings.TrimSpace(line); line != "" && line != optionsLine { // either would end the message
			text = append(append(text, line...), '\n')
		}
	}
	o := s.options
	if len(o.values) < len(usualOptions.values) {
		o = usualOptions // readers need three
	}
	count := len(o.values)
	if o.hasTolerance() {
		count += 2
	}
	text = append(text, "\n"+optionsLine+"\n"...)
	for _, v := range slices.Concat([]int{count}, o.values, []int{s.constraints, len(s.Duals), s.variables, len(s.X)}) {
		text = fmt.Appendln(text, v)
	}
	if o.hasTolerance() {
		text = fmt.Appendln(text, o.tolerance)
	}
	for _, v := range slices.Concat(s.Duals, s.X) {
		text = append(appendNumber(text, v), '\n')
	}
	return fmt.Appendln(text, "objno 0", s.Code)
}

// appendNumber writes the shortest digits that read back as v.
func appendNumber(text []byte, v float64) []byte { return strconv.AppendFloat(text, v+0, 'g', -1, 64) }

// ReadSolution reads a text .sol file that answers a problem of the given sizes,
// written with the usual options. The error is an *Error.
func ReadSolution(data string, variables, constraints int) (_ *Solution, err error) {
	defer catch(&err)
	s, solution := &scanner{data: data}, &Solution{Code: NoCode, variables: variables, constraints: constraints}
	var message []string
	for line := range strings.Lines(data) {
		s.at += len(line)
		// Solvers begin with backspaces, which erase what they have already printed.
		if line = strings.TrimSpace(strings.TrimLeft(line, "\b")); line == optionsLine {
			break
		} else if line != "" {
			message = append(message, line)
		}
	}
	if !s.more() {
		return nil, &Error{Message: fmt.Sprintf("no line %q with numbers after it", optionsLine)}
	}
	solution.Message = strings.Join(message, "\n")

	for range s.countLine("the number of options") {
		s.countLine("an option")
	}
	duals, values := s.givenOf("constraints", constraints), s.givenOf("variables", variables)
	solution.Duals, solution.X = s.numberLines(duals), s.numberLines(values)
	if s.more() && s.word() == "objno" {
		s.integer(4)
		solution.Code = int(s.integer(4))
	}
	return solution, nil // suffixes may follow
}

func (s *scanner) countLine(what string) int {
	n := s.count(what)
	s.endLine()
	return n
}

// givenOf reads how many things a problem has, and for how many there is a value.
func (s *scanner) givenOf(things string, want int) int {
	if n := s.countLine("the number of " + things); n != want {
		s.fail("the answer is for %d %s, and the problem has %d", n, things, want)
	}
	given := s.countLine("the number of values")
	if given != 0 && given != want {
		s.fail("there are values for %d of the %d %s", given, want, things)
	}
	return given
}

func (s *scanner) numberLines(count int) (values []float64) {
	for range count {
		values = append(values, s.anyNumber())
		s.endLine()
	}
	return values
}

// anyNumber also takes the "-nan" that C prints.
func (s *scanner) anyNumber() float64 {
	if s.skipBlanks(); strings.EqualFold(s.data[s.at:min(s.at+4, len(s.data))], "-nan") {
		s.at++
	}
	return s.number()
}
