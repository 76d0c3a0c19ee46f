// Package sets holds the values of the model language: numbers, symbols, and
// ordered sets of tuples of them.
package sets

import (
	"math"
	"strconv"
	"strings"
)

// An Atom is a number or a symbol. Equal values have equal Atoms, and an Atom
// holds no pointer: a symbol is its index in a Symbols, inside the bits of a NaN.
type Atom uint64

const symbolTag = 0x7ffc << 48

// Number returns the atom for v.
func Number(v float64) Atom {
	switch {
	case v == 0:
		return 0 // and not −0
	case math.IsNaN(v):
		v = math.NaN()
	}
	return Atom(math.Float64bits(v))
}

// IsSymbol reports whether a is a symbol and not a number.
func (a Atom) IsSymbol() bool { return a>>48 == symbolTag>>48 }

// Float returns the number, or NaN for a symbol.
func (a Atom) Float() float64 { return math.Float64frombits(uint64(a)) }

// Symbols gives each distinct string an Atom. The zero value is ready for use.
type Symbols struct {
	atoms map[string]Atom
	texts []string
	bytes int
}

// Atom returns the atom for a string.
func (s *Symbols) Atom(text string) Atom {
	a, ok := s.atoms[text]
	if !ok {
		if s.atoms == nil {
			s.atoms = map[string]Atom{}
		}
		const overhead = 64 // of an entry in atoms and texts
		a = symbolTag | Atom(len(s.texts))
		s.atoms[text] = a
		s.texts = append(s.texts, text)
		s.bytes += len(text) + overhead
	}
	return a
}

// Bytes returns the memory that the symbols take.
func (s *Symbols) Bytes() int { return s.bytes }

// Text returns a symbol's string, or a number written out.
func (s *Symbols) Text(a Atom) string {
	if a.IsSymbol() {
		return s.texts[a&^symbolTag]
	}
	return string(appendNumber(nil, a.Float()))
}

// AppendTuple writes the atoms as a model would, with commas between them and
// the symbols quoted.
func (s *Symbols) AppendTuple(dst []byte, tuple ...Atom) []byte {
	for i, a := range tuple {
		if i > 0 {
			dst = append(dst, ',')
		}
		if a.IsSymbol() {
			dst = append(dst, '\'')
			dst = append(dst, strings.ReplaceAll(s.Text(a), "'", "''")...)
			dst = append(dst, '\'')
		} else {
			dst = appendNumber(dst, a.Float())
		}
	}
	return dst
}

// AppendName writes a subscripted name such as x[1,'a'].
func (s *Symbols) AppendName(dst []byte, name string, subscript []Atom) []byte {
	dst = append(dst, name...)
	if len(subscript) == 0 {
		return dst
	}
	return append(s.AppendTuple(append(dst, '['), subscript...), ']')
}

func appendNumber(dst []byte, v float64) []byte {
	if v == math.Trunc(v) && math.Abs(v) < 1e15 {
		return strconv.AppendInt(dst, int64(v), 10)
	}
	return strconv.AppendFloat(dst, v, 'g', -1, 64)
}
