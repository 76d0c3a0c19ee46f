// Package mathtext reads labels that mix text with TeX-style mathematics, and
// writes them as Unicode, HTML or LaTeX. Package outline draws them.
package mathtext

// A List is a row of nodes on one baseline.
type List []Node

// A Node is one piece of a label. Its Kind says which other fields count.
type Node struct {
	Kind     Kind
	Text     string
	Class    Class
	Font     Font
	Body     List
	Sub, Sup List
	Width    float64
}

// Kind is the shape of a Node.
type Kind int

// The kinds of Node.
const (
	Words    Kind = iota // upright Text
	Formula              // Body is mathematics; also a group in braces
	Symbol               // Text is one character, or the name of a function
	Scripts              // Body with Sub and Sup
	Accent               // Body under the combining mark in Text
	Fraction             // Sup over Sub
	Root                 // the square root of Body
	Space                // a gap of Width, in ems
)

// Class decides the space around a Symbol, as in TeX.
type Class int

// The classes of Symbol.
const (
	Ordinary Class = iota
	Operator
	Binary
	Relation
	Opening
	Closing
	Punctuation
)

// Font is the alphabet of a Symbol.
type Font int

// The alphabets.
const (
	Upright Font = iota
	Italic
	Bold
	Calligraphic
	Blackboard
)

// TeX's three spaces, in ems.
const (
	thinSpace   = 3.0 / 18
	mediumSpace = 4.0 / 18
	thickSpace  = 5.0 / 18
)

// Gaps returns the space, in ems, that TeX leaves before each node of a formula.
func (l List) Gaps(inScript bool) []float64 {
	gaps := make([]float64, len(l))
	before := Opening
	for i, n := range l {
		if n.Kind == Space {
			continue
		}
		class := n.class()
		isSign := before != Ordinary && before != Closing || i == len(l)-1
		if class == Binary && isSign {
			class = Ordinary
		}
		if i > 0 {
			gaps[i] = gap(before, class, inScript)
		}
		before = class
	}
	return gaps
}

func (n Node) class() Class {
	if n.Kind == Scripts && len(n.Body) == 1 {
		return n.Body[0].class()
	}
	return n.Class
}

func gap(left, right Class, inScript bool) float64 {
	switch {
	case left == Operator && (right == Ordinary || right == Operator),
		right == Operator && (left == Ordinary || left == Closing):
		return thinSpace
	case inScript || left == Opening || right == Closing || right == Punctuation:
		return 0
	case left == Punctuation:
		return thinSpace
	case (left == Relation) != (right == Relation):
		return thickSpace
	case left == Binary || right == Binary:
		return mediumSpace
	}
	return 0
}
