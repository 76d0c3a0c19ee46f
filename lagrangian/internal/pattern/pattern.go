// Package pattern reads the names by which a user asks for values: a member
// x[3,'a'], a slice x[*,1] or a whole family x. It forgives spaces and quotes.
package pattern

import (
	"strconv"
	"strings"
	"unicode"
)

// Pattern is a name taken apart.
type Pattern struct {
	Family     string // the name without its subscripts
	Subscripts []Subscript
}

// Subscript is one component, without its quotes.
type Subscript struct {
	Text   string
	Quoted bool
}

// IsStar reports whether the subscript stands for any.
func (s Subscript) IsStar() bool { return s.Text == "*" && !s.Quoted }

// Number returns the value of a subscript that is written as a number.
func (s Subscript) Number() (float64, bool) {
	v, err := strconv.ParseFloat(s.Text, 64)
	return v, err == nil && !s.Quoted && v-v == 0
}

// Parse takes a name apart. One with an open bracket or quote is all Family, and so matches nothing.
func Parse(name string) Pattern {
	var p Pattern
	for rest := name; rest != ""; {
		head, tail, inside := strings.Cut(rest, "[")
		p.Family, rest = p.Family+strings.Join(strings.Fields(head), ""), tail
		for inside {
			var s Subscript
			s, rest = cutSubscript(rest)
			if rest == "" || rest[0] != ',' && rest[0] != ']' {
				return Pattern{Family: name}
			}
			p.Subscripts, inside, rest = append(p.Subscripts, s), rest[0] == ',', rest[1:]
		}
	}
	return p
}

func cutSubscript(text string) (s Subscript, rest string) {
	text = strings.TrimLeftFunc(text, unicode.IsSpace)
	if text == "" || text[0] != '\'' && text[0] != '"' {
		end := strings.IndexAny(text, ",]")
		if end < 0 {
			return s, ""
		}
		return Subscript{Text: strings.TrimSpace(text[:end])}, text[end:]
	}
	quote := text[:1]
	for rest = text; strings.HasPrefix(rest, quote); { // a doubled quote stands for one
		var part string
		part, rest, _ = strings.Cut(rest[1:], quote)
		s.Text += quote + part
	}
	return Subscript{s.Text[1:], true}, strings.TrimLeftFunc(rest, unicode.IsSpace)
}

// Select returns the positions of the names that match.
func (p Pattern) Select(names []string) (positions []int) {
	for i, name := range names {
		if head, _, _ := strings.Cut(name, "["); (strings.HasPrefix(p.Family, head) || strings.Contains(head, " ")) && p.matches(Parse(name)) {
			positions = append(positions, i)
		}
	}
	return positions
}

func (p Pattern) matches(name Pattern) bool {
	if p.Family != name.Family || p.Subscripts != nil && len(p.Subscripts) != len(name.Subscripts) {
		return false
	}
	for k, s := range p.Subscripts {
		if other := name.Subscripts[k]; !s.IsStar() && s.Text != other.Text {
			a, isNumber := s.Number()
			if b, alsoNumber := other.Number(); !isNumber || !alsoNumber || a != b {
				return false
			}
		}
	}
	return true
}
