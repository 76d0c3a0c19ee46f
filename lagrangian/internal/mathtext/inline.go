package mathtext

import (
	"html"
	"slices"
	"strings"
	"unicode/utf8"
)

// Unicode writes l as plain text, such as ‖h(xᵏ)‖∞.
func (l List) Unicode() string { return inline{}.list(l, false) }

// HTML writes l with no markup but i, b, sub and sup, so that it needs no
// typesetter and survives a notebook's sanitizer.
func (l List) HTML() string { return inline{markup: true}.list(l, false) }

// inline writes nodes on a single line, with or without HTML markup.
type inline struct{ markup, inScript bool }

func (w inline) list(l List, spaced bool) string {
	var b strings.Builder
	gaps := l.Gaps(w.inScript)
	for i, n := range l {
		if spaced && gaps[i] > 0 {
			b.WriteString(w.space())
		}
		if n.Kind == Fraction && len(l) > 1 {
			b.WriteString("(" + w.node(n) + ")")
		} else {
			b.WriteString(w.node(n))
		}
	}
	return b.String()
}

func (w inline) space() string {
	if w.markup {
		return "\u202f" // narrow, and no place to break a line
	}
	return " "
}

func (w inline) node(n Node) string {
	switch n.Kind {
	case Words, Symbol:
		return w.letters(n)
	case Scripts:
		return w.list(n.Body, true) + w.script(n.Sub, subscripts, "_", "sub") + w.script(n.Sup, superscripts, "^", "sup")
	case Accent:
		base := w.list(n.Body, true)
		if inner, italic := strings.CutSuffix(base, "</i>"); italic && w.markup {
			return inner + n.Text + "</i>"
		}
		return base + n.Text
	case Fraction:
		return w.operand(n.Sup) + "/" + w.operand(n.Sub)
	case Root:
		return "√" + w.operand(n.Body)
	case Space:
		if n.Width < 0 {
			return ""
		}
		return w.space()
	default:
		return w.list(n.Body, true)
	}
}

func (w inline) letters(n Node) string {
	text := Printable(n.Text)
	if n.Font == Calligraphic || n.Font == Blackboard {
		text = strings.Map(n.Font.Letter, text)
	}
	switch {
	case !w.markup:
		return text
	case n.Font == Italic:
		return "<i>" + html.EscapeString(text) + "</i>"
	case n.Font == Bold:
		return "<b>" + html.EscapeString(text) + "</b>"
	}
	return html.EscapeString(text)
}

// operand puts parentheses round anything but one node or one number.
func (w inline) operand(l List) string {
	text := w.list(l, true)
	if len(l) == 1 || strings.Trim(text, "0123456789.") == "" {
		return text
	}
	return "(" + text + ")"
}

func (w inline) script(l List, alphabet scriptAlphabet, sign, tag string) string {
	w.inScript = true
	text := w.list(l, true)
	switch {
	case text == "∗":
		return "*"
	case strings.Trim(text, "′") == "" || text == "∞" && sign == "_" && !w.markup:
		return text
	case w.markup:
		return "<" + tag + ">" + text + "</" + tag + ">"
	}
	if shifted, ok := alphabet.shift(text); ok {
		return shifted
	}
	if utf8.RuneCountInString(text) == 1 || strings.IndexFunc(text, func(r rune) bool { return !isASCIILetter(r) }) < 0 {
		return sign + text
	}
	return sign + "(" + text + ")"
}

func (a scriptAlphabet) shift(text string) (string, bool) {
	runes := []rune(text)
	for i, r := range runes {
		at := slices.Index(a.plain, r)
		if at < 0 {
			return "", false
		}
		runes[i] = a.shifted[at]
	}
	return string(runes), true
}
