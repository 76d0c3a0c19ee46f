package mathtext

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Literal returns the nodes that show text as it is. Greek letters, Unicode's
// raised and lowered characters and combining marks become mathematics, since
// neither pdflatex nor the figures' font has them as text.
func Literal(text string) List {
	var l List
	for _, r := range norm.NFC.String(Printable(text)) {
		if extended, ok := decorate(l, r); ok {
			l = extended
			continue
		}
		if r == 'µ' { // the micro sign
			r = 'μ'
		}
		if unicode.Is(unicode.Greek, r) {
			l = append(l, symbol(r))
		} else {
			l = append(l, Node{Kind: Words, Text: string(r)})
		}
	}
	return joinWords(l)
}

// Printable replaces control characters and line breaks by spaces, and invalid
// UTF-8 by the replacement character.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.In(r, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			return ' '
		}
		return r
	}, text)
}

// decorate applies r to the end of l if r is a script or a combining mark.
func decorate(l List, r rune) (List, bool) {
	if i := slices.Index(superscripts.shifted, r); i >= 0 {
		return withScript(l, true, List{symbol(superscripts.plain[i])}), true
	}
	if i := slices.Index(subscripts.shifted, r); i >= 0 {
		return withScript(l, false, List{symbol(subscripts.plain[i])}), true
	}
	if r == '\u0305' { // the overline
		r = '\u0304'
	}
	if _, known := latexAccents[string(r)]; !known || len(l) == 0 || l[len(l)-1].Kind == Accent {
		return l, false
	}
	base := l[len(l)-1]
	if letter := []rune(base.Text); base.Kind == Words && len(letter) == 1 {
		base = symbol(letter[0])
	}
	l[len(l)-1] = Node{Kind: Accent, Text: string(r), Body: List{base}}
	return l, true
}

func joinWords(l List) List {
	var joined List
	for i := 0; i < len(l); {
		var run strings.Builder
		for ; i < len(l) && l[i].Kind == Words; i++ {
			run.WriteString(l[i].Text)
		}
		if run.Len() > 0 {
			joined = append(joined, Node{Kind: Words, Text: run.String()})
			continue
		}
		joined = append(joined, l[i])
		i++
	}
	return joined
}
