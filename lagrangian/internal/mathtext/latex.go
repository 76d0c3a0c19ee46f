package mathtext

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// LaTeX writes l in ASCII for pdflatex. It needs no package but amssymb, and
// that only for \mathbb. A character that LaTeX lacks is shown by its code.
func (l List) LaTeX() string {
	var b strings.Builder
	for _, n := range l {
		if n.Kind == Words {
			b.WriteString(latexWords(n.Text))
		} else if formula := latexNode(n); formula != "" {
			b.WriteString("$" + latexBare(n, formula) + "$")
		}
	}
	return b.String()
}

// latexBare drops the braces of a formula that stands alone.
func latexBare(n Node, formula string) string {
	if n.Kind == Formula && len(formula) > len("{}") {
		return formula[1 : len(formula)-1]
	}
	return formula
}

var (
	latexAccents = map[string]string{
		Macron: `\bar`, "\u0302": `\hat`, "\u0303": `\tilde`, "\u0307": `\dot`, "\u0308": `\ddot`, "\u20d7": `\vec`,
	}
	latexTextAccents = map[rune]string{
		0x300: "\\`", 0x301: `\'`, 0x302: `\^`, 0x303: `\~`, 0x304: `\=`, 0x306: `\u`, 0x307: `\.`, 0x308: `\"`,
		0x30a: `\r`, 0x30b: `\H`, 0x30c: `\v`, 0x323: `\d`, 0x327: `\c`,
	}
	latexFonts = map[Font]string{
		Upright: `\mathrm`, Italic: `\mathit`, Bold: `\mathbf`, Calligraphic: `\mathcal`, Blackboard: `\mathbb`,
	}
	// latexText spells the characters that LaTeX would obey, misprint or refuse in text.
	latexText = map[rune]string{
		'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
		'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
		'"': `\texttt{"}`, '`': `\textasciigrave{}`, '–': `\textendash{}`, '—': `\textemdash{}`, '−': `$-$`, '′': `$'$`,
		'‘': "{`}", '’': `'`, '“': "{``}", '”': `''`, '§': `\S{}`, '¶': `\P{}`, '°': `$^\circ$`, '©': `\copyright{}`,
		'ß': `\ss{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`, 'ł': `\l{}`, 'Ł': `\L{}`,
		'ı': `\i{}`, '½': `$\frac12$`, '✓': `$\surd$`, '✗': `$\times$`, '\u00a0': `~`, '\u2009': `\,`, '\u202f': `\,`,
	}
)

func latexWords(text string) string {
	var b strings.Builder
	previous := ' '
	for _, r := range text {
		if r == previous && (r == '-' || r == ',') {
			b.WriteString("{}") // or the two would become a dash or a quotation mark
		}
		b.WriteString(latexCharacter(r))
		previous = r
	}
	return b.String()
}

func latexCharacter(r rune) string {
	if spelled, ok := latexText[r]; ok {
		return spelled
	}
	if ' ' <= r && r <= '~' {
		return string(r)
	}
	if s, ok := spellingOf[r]; ok {
		return `$\` + s.command + `$`
	}
	if parts := []rune(norm.NFD.String(string(r))); len(parts) == 2 && isASCIILetter(parts[0]) && latexTextAccents[parts[1]] != "" {
		return latexTextAccents[parts[1]] + "{" + string(parts[0]) + "}"
	}
	for _, font := range []Font{Calligraphic, Blackboard} {
		if i := slices.Index(strays[font], r); i > 0 {
			return fmt.Sprintf("$%s{%c}$", latexFonts[font], strays[font][i-1])
		}
	}
	return fmt.Sprintf("{[U+%04X]}", r)
}

func latexGroup(l List) string {
	var b strings.Builder
	for _, n := range l {
		b.WriteString(latexNode(n))
	}
	return "{" + strings.TrimSpace(b.String()) + "}"
}

func latexNode(n Node) string {
	switch n.Kind {
	case Words:
		return `\textrm{` + latexWords(n.Text) + "}"
	case Symbol:
		return latexSymbol(n)
	case Scripts:
		return latexScripts(n)
	case Accent:
		if n.Text == Macron && len(n.Body) > 1 {
			return `\overline` + latexGroup(n.Body)
		}
		return latexAccents[n.Text] + latexGroup(n.Body)
	case Fraction:
		return `\frac` + latexGroup(n.Sup) + latexGroup(n.Sub)
	case Root:
		return `\sqrt` + latexGroup(n.Body)
	case Space:
		return fmt.Sprintf(`\mskip%.0fmu `, 18*n.Width)
	default:
		return latexGroup(n.Body)
	}
}

func latexScripts(n Node) string {
	formula := "{}"
	if len(n.Body) > 0 {
		formula = strings.TrimSpace(latexNode(n.Body[0]))
	}
	if len(n.Sub) > 0 {
		formula += "_" + latexGroup(n.Sub)
	}
	if len(n.Sup) > 0 {
		formula += "^" + latexGroup(n.Sup)
	}
	return formula
}

func latexSymbol(n Node) string {
	r, size := utf8.DecodeRuneInString(n.Text)
	s, spelled := spellingOf[r]
	switch {
	case n.Class == Operator && slices.Contains(functionNames, n.Text):
		return `\` + n.Text + " "
	case n.Class == Operator && (size < len(n.Text) || s.class != Operator):
		return `\mathop{\textrm{` + latexWords(n.Text) + `}}\nolimits `
	case r == '−':
		return "-"
	case spelled:
		return `\` + s.command + " "
	case isASCIILetter(r) && n.Font != Italic, '0' <= r && r <= '9' && n.Font == Bold:
		return latexFonts[n.Font] + "{" + n.Text + "}"
	case isASCIILetter(r) || strings.ContainsRune("0123456789+=<>:;,.()[]/!?@", r):
		return n.Text
	}
	return `\textrm{` + latexCharacter(r) + "}"
}
