package nlfile

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Error is a fault in a file, or a feature that is not supported.
type Error struct {
	Line, Column int    // from 1; 0 in binary data, where the message gives the byte
	Text         string // the line
	Message      string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.Message
	}
	return fmt.Sprintf("line %d: %s", e.Line, e.Message)
}

// catch receives the *Error with which a scanner abandons its file.
func catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case *Error:
		*err = cause
	default:
		panic(cause)
	}
}

// A scanner yields the letters and numbers of a file. The text and binary forms
// have the same ones in the same order, and only the text has lines.
type scanner struct {
	data  string
	at    int
	token int // where the last letter or number began

	binaryFrom int // 0 while the data are text
	bigEndian  bool
}

func (s *scanner) isBinary() bool { return s.binaryFrom > 0 }

// fail abandons the file at the last token.
func (s *scanner) fail(format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if s.isBinary() && s.token >= s.binaryFrom {
		panic(&Error{Message: fmt.Sprintf("byte %d: %s", s.token, message)})
	}
	before := s.data[:s.token]
	start := strings.LastIndexByte(before, '\n') + 1
	line, _, _ := strings.Cut(s.data[start:], "\n")
	panic(&Error{strings.Count(before, "\n") + 1, utf8.RuneCountInString(before[start:]) + 1, strings.TrimRight(line, "\r"), message})
}

// expected fails because what stands at the token is not the thing named.
func (s *scanner) expected(what string) {
	s.at = s.token
	if s.at == len(s.data) || s.isBinary() {
		s.fail("the file ends where %s should be: it is cut short", what)
	}
	if word := s.word(); word != "" {
		s.fail("expected %s, found %.40q", what, word)
	}
	s.fail("expected %s before the end of the line", what)
}

func (s *scanner) skipBlanks() {
	for s.at < len(s.data) && (s.data[s.at] == ' ' || s.data[s.at] == '\t' || s.data[s.at] == '\r') {
		s.at++
	}
	s.token = s.at
}

func (s *scanner) wordEndsAt(i int) bool {
	if i == len(s.data) {
		return true
	}
	c := s.data[i]
	return c == '\n' || c == ' ' || c == '\t' || c == '\r' || c == '#'
}

func (s *scanner) word() string {
	s.skipBlanks()
	for !s.wordEndsAt(s.at) {
		s.at++
	}
	return s.data[s.token:s.at]
}

// lineHasMore reports whether anything but a comment is left on a line of text.
func (s *scanner) lineHasMore() bool {
	s.skipBlanks()
	return !s.wordEndsAt(s.at)
}

// endLine passes the end of a line. The last line needs one too, or a file cut
// in the middle of a number would read as another problem.
func (s *scanner) endLine() {
	switch {
	case s.isBinary():
	case s.at < len(s.data) && s.data[s.at] == '\n':
		s.at++
	case s.lineHasMore():
		s.expected("the end of the line")
	default:
		length := strings.IndexByte(s.data[s.at:], '\n')
		if length < 0 {
			s.fail("the last line has no end, so the file may be cut short; if it is whole, add a line break")
		}
		s.at += length + 1
	}
}

// more skips empty lines and comments, and reports whether anything is left.
func (s *scanner) more() bool {
	for !s.isBinary() && !s.lineHasMore() && s.at < len(s.data) {
		s.endLine()
	}
	s.token = s.at
	return s.at < len(s.data)
}

// letter returns the character that opens a line.
func (s *scanner) letter(what string) byte {
	if s.token = s.at; (s.at == len(s.data) || s.data[s.at] <= '#') && !s.more() {
		s.expected(what)
	}
	s.at++
	return s.data[s.at-1]
}

// bytes returns an unsigned binary number of the given size.
func (s *scanner) bytes(size int, what string) uint64 {
	if s.token = s.at; size > len(s.data)-s.at {
		s.expected(what)
	}
	var buffer [8]byte
	s.at += copy(buffer[:size], s.data[s.at:])
	v := binary.LittleEndian.Uint64(buffer[:])
	if s.bigEndian {
		return bits.ReverseBytes64(v) >> (64 - 8*size)
	}
	return v
}

// digits passes a run of decimal digits and appends them to the number v.
func (s *scanner) digits(v uint64) (_ uint64, count int) {
	i := s.at
	for ; i < len(s.data) && s.data[i]-'0' < 10; i++ {
		v = 10*v + uint64(s.data[i]-'0')
	}
	count, s.at = i-s.at, i
	return v, count
}

// count returns an integer that is not negative.
func (s *scanner) count(what string) int {
	if s.isBinary() {
		v := int32(s.bytes(4, what))
		if v < 0 {
			s.fail("expected %s, found %d", what, v)
		}
		return int(v)
	}
	s.skipBlanks()
	v, length := s.digits(0)
	if length == 0 || !s.wordEndsAt(s.at) {
		s.expected(what)
	}
	if length > 18 || v > math.MaxInt32 {
		s.fail("%.40s is too large for %s", s.data[s.token:s.at], what)
	}
	return int(v)
}

// index returns the number of one of so many things, counted from 0.
func (s *scanner) index(what string, size int) int {
	i := s.count(what)
	if i >= size {
		s.fail("%d is out of range for %s: the header declares %d", i, what, size)
	}
	return i
}

// integer returns a signed integer that takes size bytes in the binary form.
func (s *scanner) integer(size int) float64 {
	if !s.isBinary() {
		return s.finite()
	}
	shift := 64 - 8*size
	return float64(int64(s.bytes(size, "a number")<<shift) >> shift)
}

// number returns a floating-point number, which may be infinite or NaN.
func (s *scanner) number() float64 {
	if s.isBinary() {
		return math.Float64frombits(s.bytes(8, "a number"))
	}
	if v, ok := s.shortDecimal(); ok {
		return v
	}
	s.at = s.token
	word := s.word()
	v, err := strconv.ParseFloat(word, 64)
	if err != nil || strings.IndexByte(word, '_') >= 0 {
		s.expected("a number")
	}
	return v
}

// shortDecimal reads the commonest numbers in one pass. With at most 15 digits
// both terms of the quotient are exact, so it is correctly rounded.
func (s *scanner) shortDecimal() (v float64, ok bool) {
	s.skipBlanks()
	sign := 1.0
	if s.at < len(s.data) && s.data[s.at] == '-' {
		sign = -1
		s.at++
	}
	mantissa, whole := s.digits(0)
	decimals := 0
	if s.at < len(s.data) && s.data[s.at] == '.' {
		s.at++
		mantissa, decimals = s.digits(mantissa)
	}
	if length := whole + decimals; length == 0 || length > 15 || !s.wordEndsAt(s.at) {
		return 0, false
	}
	return sign * float64(mantissa) / math.Pow10(decimals), true
}

func (s *scanner) finite() float64 {
	v := s.number()
	if v-v != 0 {
		s.fail("expected a finite number, found %g", v)
	}
	return v
}

func (s *scanner) name() string {
	if !s.isBinary() {
		if !s.lineHasMore() {
			s.expected("a name")
		}
		return s.word()
	}
	length := s.count("the length of a name")
	if length > len(s.data)-s.at {
		s.expected("a name")
	}
	s.at += length
	return s.data[s.at-length : s.at]
}
