package tabular

import (
	"math"
	"strconv"
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
)

// Numbers reads the numbers of one table. A cell such as 1.234 or 1,234 may
// have a decimal mark or a mark of thousands, so all cells are Observed first.
type Numbers struct {
	Files     *source.Files // for notes
	Separator byte

	point, comma bool // some cell can only have this decimal mark
	noted        bool
}

// Observe learns the table's decimal mark from a cell, if it can.
func (n *Numbers) Observe(cell Cell) {
	point, comma := isWritten(cell.Text, '.'), isWritten(cell.Text, ',')
	n.point, n.comma = n.point || point && !comma, n.comma || comma && !point
}

// Read returns the finite number in a cell, if it holds one. It fails on one that has two readings.
func (n *Numbers) Read(cell Cell, column string) (v float64, ok bool) {
	point, comma := isWritten(cell.Text, '.'), isWritten(cell.Text, ',')
	if !point && !comma {
		return 0, false
	}
	mark := byte(',')
	if i := strings.IndexAny(cell.Text, ".,"); point && comma && i >= 0 {
		mark = n.decimalMark(cell, cell.Text[i], column)
	} else if point {
		mark = '.'
	}
	v, err := strconv.ParseFloat(plain(cell.Text, mark), 64)
	return v, err == nil
}

// decimalMark decides a cell whose only mark is followed by three digits.
func (n *Numbers) decimalMark(cell Cell, written byte, column string) byte {
	// Spreadsheets separate by semicolons where the decimal mark is a comma.
	usual := byte('.')
	if n.Separator == ';' {
		usual = ','
	}
	shown, other := n.point, n.comma
	if written == ',' {
		shown, other = other, shown
	}
	switch {
	case !other && (shown || written == usual):
		return written
	case other && !shown:
		if !n.noted {
			n.noted = true
			n.Files.Note(cell.Pos, "%s in column %s is read as %s, because other cells have another decimal mark", cell.Text, column, plain(cell.Text, 0))
		}
		return '.' + ',' - written
	}
	source.Fail(cell.Pos, "%s in column %s is ambiguous; write %s if the mark is decimal, and %s if it is for thousands",
		cell.Text, column, cell.Text+"0", plain(cell.Text, 0))
	return 0
}

// Infinity reads a cell that spells an infinite value, as a bound may be.
func Infinity(text string) (v float64, ok bool) {
	v, err := strconv.ParseFloat(strings.Replace(text, "∞", "Inf", 1), 64)
	return v, err == nil && math.IsInf(v, 0)
}

func isNumber(text string) bool { return isWritten(text, '.') || isWritten(text, ',') }

// isWritten reports whether text is a number with the given decimal mark, and
// perhaps some other mark between thousands.
func isWritten(text string, mark byte) bool {
	text = unsigned(text)
	rest := afterDigits(text)
	digits := len(text) - len(rest)
	if 1 <= digits && digits <= 3 && text[0] != '0' && rest != "" && rest[0] != mark && strings.IndexByte(".,' ", rest[0]) >= 0 {
		for group := rest[0]; rest != "" && rest[0] == group && len(rest)-len(afterDigits(rest[1:])) == 4; {
			rest = rest[4:]
		}
		return rest == "" || rest[0] == mark && afterDigits(rest[1:]) == ""
	}
	if rest != "" && rest[0] == mark {
		fraction := rest[1:]
		rest = afterDigits(fraction)
		digits += len(fraction) - len(rest)
	}
	if rest != "" && (rest[0]|0x20 == 'e' || rest[0]|0x20 == 'd') && unsigned(rest[1:]) != "" {
		rest = afterDigits(unsigned(rest[1:]))
	}
	return digits > 0 && rest == ""
}

func unsigned(text string) string {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return text[1:]
	}
	return text
}

func afterDigits(text string) string {
	for text != "" && '0' <= text[0] && text[0] <= '9' {
		text = text[1:]
	}
	return text
}

// plain rewrites a number with the given decimal mark as Go does.
func plain(text string, mark byte) string {
	return strings.Map(func(r rune) rune {
		switch r {
		case rune(mark):
			return '.'
		case '.', ',', '\'', ' ':
			return -1
		case 'd', 'D':
			return 'e'
		}
		return r
	}, text)
}
