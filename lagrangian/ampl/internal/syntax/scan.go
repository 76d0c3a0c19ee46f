package syntax

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
)

type tokenKind uint8

const (
	endOfText tokenKind = iota
	word                // a name, or in data an unquoted symbol
	number
	quoted
	mark // an operator, punctuation, or a character that is neither
)

type token struct {
	kind       tokenKind
	text       string // for a quoted string, with its quotes
	value      float64
	start, end int
}

// scanner splits a text into tokens. Data has rules of its own: there −1 and
// 1a.b are single tokens.
type scanner struct {
	file   *source.File
	tok    token
	last   token // the one before
	inData bool
}

func (s *scanner) at(offset int) source.Pos { return s.file.Base + source.Pos(offset) }
func (s *scanner) pos() source.Pos          { return s.at(s.tok.start) }

// next moves to the following token.
func (s *scanner) next() {
	s.last = s.tok
	s.tok = s.scan(s.tok.end)
}

// peek returns the token after the current one.
func (s *scanner) peek() token { return s.scan(s.tok.end) }

// setMode switches between the rules for models and for data.
func (s *scanner) setMode(data bool) {
	s.inData = data
	s.tok = s.scan(s.tok.start)
}

func (s *scanner) scan(offset int) token {
	start := s.skipBlanks(offset)
	rest := s.file.Text[start:]
	t := token{start: start}
	var n int
	switch {
	case rest == "":
	case s.inData && dataWordLength(rest) > 0:
		t.kind, n = word, dataWordLength(rest)
		t.value, t.kind = s.dataNumber(rest[:n], start)
	case numberLength(rest) > 0:
		t.kind, n = number, numberLength(rest)
		t.value = s.parseNumber(rest[:n], start)
	case strings.HasPrefix(rest, "s.t."):
		t.kind, n = word, len("s.t.")
	case nameLength(rest) > 0:
		t.kind, n = word, nameLength(rest)
	case closingQuotes(rest) != "":
		t.kind, n = quoted, s.quotedLength(rest, start)
	default:
		t.kind = mark
		t.text, n = readMark(rest)
	}
	if t.end = start + n; t.kind != mark {
		t.text = rest[:n]
	}
	return t
}

func (s *scanner) skipBlanks(i int) int {
	text := s.file.Text
	for i < len(text) {
		switch c := text[i]; {
		case c == ' ' || '\t' <= c && c <= '\r':
			i++
		case c == '#':
			comment, _, _ := strings.Cut(text[i:], "\n")
			i += len(comment)
		case c == '/' && strings.HasPrefix(text[i:], "/*"):
			n := strings.Index(text[i+2:], "*/")
			if n < 0 {
				source.Fail(s.at(i), "this comment has no closing */")
			}
			i += n + len("/**/")
		default:
			return i
		}
	}
	return i
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func skipDigits(text string, i int) int {
	for i < len(text) && isDigit(text[i]) {
		i++
	}
	return i
}

// numberLength measures the unsigned number at the start of text. In 1..n the
// number is 1, and the exponent may be Fortran's D.
func numberLength(text string) int {
	n := skipDigits(text, 0)
	if n < len(text) && text[n] == '.' && !strings.HasPrefix(text[n:], "..") {
		if end := skipDigits(text, n+1); end > 1 {
			n = end
		}
	}
	if n == 0 || n == len(text) || strings.IndexByte("eEdD", text[n]) < 0 {
		return n
	}
	digits := n + 1
	if digits < len(text) && (text[digits] == '+' || text[digits] == '-') {
		digits++
	}
	if end := skipDigits(text, digits); end > digits {
		return end
	}
	return n
}

func (s *scanner) parseNumber(text string, offset int) float64 {
	spelled := text
	if i := strings.IndexAny(text, "dD"); i >= 0 {
		spelled = text[:i] + "e" + text[i+1:]
	}
	v, err := strconv.ParseFloat(spelled, 64)
	if err != nil {
		source.Fail(s.at(offset), "the number %s is too large; write Infinity if that is meant", shorten(text))
	}
	return v
}

// dataNumber reads a word of data as a signed number, if it is one.
func (s *scanner) dataNumber(text string, offset int) (float64, tokenKind) {
	sign := 1.0
	switch text[0] {
	case '-':
		sign, text = -1, text[1:]
	case '+':
		text = text[1:]
	}
	switch {
	case text == "Infinity":
		return math.Inf(int(sign)), number
	case text != "" && numberLength(text) == len(text):
		return sign * s.parseNumber(text, offset), number
	}
	return 0, word
}

func nameLength(text string) int {
	for i, r := range text {
		if !isNameRune(r) {
			return i
		}
	}
	return len(text)
}

func dataWordLength(text string) int {
	for i, r := range text {
		if !isNameRune(r) && r != '.' && r != '+' && r != '-' {
			return i
		}
	}
	return len(text)
}

func isNameRune(r rune) bool {
	if r < utf8.RuneSelf {
		return 'a' <= r|0x20 && r|0x20 <= 'z' || isDigit(byte(r)) || r == '_'
	}
	return unicode.IsLetter(r) || unicode.Is(unicode.Mn, r)
}

// closingQuotes returns the characters that can end the string that text
// starts with, or "" if it starts with none. Typesetting curls quotes.
func closingQuotes(text string) string {
	switch r, _ := utf8.DecodeRuneInString(text); r {
	case '\'', '"':
		return text[:1]
	case '‘', '’':
		return "’'"
	case '“', '”':
		return `”"`
	}
	return ""
}

// quotedLength measures a string, in which a doubled quote stands for one and
// a backslash continues the line.
func (s *scanner) quotedLength(text string, offset int) int {
	closing := closingQuotes(text)
	_, i := utf8.DecodeRuneInString(text)
	for i < len(text) && (text[i] != '\n' || text[i-1] == '\\') {
		r, width := utf8.DecodeRuneInString(text[i:])
		i += width
		if !strings.ContainsRune(closing, r) {
			continue
		}
		if !strings.HasPrefix(text[i:], closing) {
			return i
		}
		i += len(closing)
	}
	source.Fail(s.at(offset), "this string has no closing quote on its line")
	return 0
}

func unquote(text string) string {
	_, first := utf8.DecodeRuneInString(text)
	_, last := utf8.DecodeLastRuneInString(text)
	quote := text[:first]
	return strings.NewReplacer(quote+quote, quote, "\\\n", "").Replace(text[first : len(text)-last])
}

// readMark returns the usual spelling of the mark at the start of text, and its length.
func readMark(text string) (spelling string, length int) {
	for _, arrow := range [...]string{"<==>", "==>", "<=="} {
		if strings.HasPrefix(text, arrow) {
			return arrow, len(arrow)
		}
	}
	switch pair := text[:min(2, len(text))]; pair {
	case "..", ":=", "<=", ">=", "==", "!=", "<<", ">>", "&&", "||":
		return pair, 2
	case "<>":
		return "!=", 2
	case "**":
		return "^", 2
	}
	r, width := utf8.DecodeRuneInString(text)
	switch r {
	case '≤', '⩽', '≦':
		return "<=", width
	case '≥', '⩾', '≧':
		return ">=", width
	case '≠':
		return "!=", width
	case '≔':
		return ":=", width
	case '∈':
		return "in", width
	case '∞':
		return "Infinity", width
	}
	return text[:width], width
}

// shorten cuts text to a length that suits a message.
func shorten(text string) string {
	const most = 40
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "…"
}
