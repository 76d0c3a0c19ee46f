package table

import (
	"cmp"
	"fmt"
	"html"
	"math"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/mathtext"
)

// Method is a cell that names a method as figures do: Method("ralgencan-star")
// prints as RAlgencan*, and mathematics between dollar signs is typeset. A CSV
// file keeps the name as it was given.
type Method string

// String returns the printed name as plain text.
func (m Method) String() string {
	c, _ := newCell(m, Column{}) // a method's label always parses
	return c.text
}

// A cell is one value, written out for each format.
type cell struct {
	text, html, latex, csv string
	number                 bool
}

func newCell(value any, column Column) (cell, error) {
	if name, ok := value.(string); ok && column.Methods {
		value = Method(name)
	}
	switch v := value.(type) {
	case nil:
		return cell{}, nil
	case bold:
		c, err := newCell(v.value, column)
		if c.text != "" {
			c.text, c.html, c.latex = "*"+c.text+"*", "<b>"+c.html+"</b>", `{\bfseries\boldmath `+c.latex+"}"
		}
		return c, err
	case Math:
		l, err := mathtext.ParseMath(string(v))
		return cell{text: l.Unicode(), html: l.HTML(), latex: l.LaTeX(), csv: l.Unicode()}, err
	case Method:
		l, err := mathtext.Parse(mathtext.MethodLabel(string(v)))
		return cell{text: l.Unicode(), html: l.HTML(), latex: l.LaTeX(), csv: string(v)}, err
	case bool:
		c := textCell("no")
		if v {
			c = textCell("yes")
		}
		return c, nil
	case []float64:
		return pointCell(v, column), nil
	case fmt.Stringer, error:
		return textCell(fmt.Sprint(v)), nil
	}
	switch v := reflect.ValueOf(value); {
	case v.CanFloat():
		return floatCell(v.Float(), column), nil
	case v.CanInt() || v.CanUint():
		return numberCell(fmt.Sprint(value), fmt.Sprint(value)), nil
	}
	return textCell(fmt.Sprint(value)), nil
}

func textCell(text string) cell {
	line := mathtext.Printable(text)
	return cell{text: line, html: html.EscapeString(line), latex: mathtext.Literal(line).LaTeX(), csv: text}
}

func floatCell(v float64, column Column) cell {
	if v == 0 {
		v = 0 // not −0
	}
	exact := strconv.FormatFloat(v, 'g', -1, 64)
	switch {
	case math.IsNaN(v):
		return cell{text: "NaN", html: "NaN", latex: "NaN", csv: exact, number: true}
	case math.IsInf(v, 1):
		return cell{text: "Inf", html: "∞", latex: `$\infty$`, csv: exact, number: true}
	case math.IsInf(v, -1):
		return cell{text: "-Inf", html: "−∞", latex: `$-\infty$`, csv: exact, number: true}
	}
	return numberCell(strings.TrimSpace(column.format(v)), exact)
}

const defaultDigits, mostDigits = 6, 17

func (c Column) format(v float64) string {
	size, digits := math.Abs(v), cmp.Or(c.Digits, defaultDigits)
	switch {
	case v == 0 && strings.HasSuffix(c.Format, "e"):
		return "0"
	case c.Format != "" && (size < 1e12 || !strings.HasSuffix(c.Format, "f")):
		return fmt.Sprintf(c.Format, v)
	case size < 1e-4 || size >= math.Pow10(digits):
		return fmt.Sprintf("%.3g", v)
	}
	return fmt.Sprintf("%.*g", digits, v)
}

// numeral splits a formatted number into sign, digits, exponent's sign and digits, and unit.
var numeral = regexp.MustCompile(`^([-+]?)([0-9.]+)(?:[eE](?:\+|(-))0*([0-9]+))?(.*)$`)

// numberCell typesets a formatted number with a true minus sign and power of ten.
func numberCell(formatted, exact string) cell {
	c := textCell(formatted)
	if parts := numeral.FindStringSubmatch(formatted); parts != nil {
		sign, digits, exponent, unit := parts[1], parts[2], parts[3]+parts[4], textCell(parts[5])
		if sign == "-" && strings.Trim(digits, "0.") == "" {
			sign = ""
		}
		c.text, c.html, c.latex = sign+digits, sign+digits, sign+digits
		if exponent != "" && exponent != "0" {
			c.text += "e" + exponent
			if digits == "1" {
				c.html, c.latex = sign, sign
			} else {
				c.html, c.latex = c.html+"×", c.latex+`{\times}`
			}
			c.html, c.latex = c.html+"10<sup>"+exponent+"</sup>", c.latex+"10^{"+exponent+"}"
		}
		c.text += unit.text
		c.html = strings.ReplaceAll(c.html, "-", "−") + unit.html
		c.latex = "$" + c.latex + "$" + unit.latex
	}
	c.csv, c.number = exact, true
	return c
}

// shownCoordinates is how many coordinates of a point are shown before an ellipsis.
const shownCoordinates = 8

func pointCell(x []float64, column Column) cell {
	var text, markup, latex, exact []string
	for i, v := range x {
		c := floatCell(v, column)
		exact = append(exact, c.csv)
		if i == shownCoordinates {
			c = textCell("…")
		}
		if i <= shownCoordinates {
			text, markup, latex = append(text, c.text), append(markup, c.html), append(latex, c.latex)
		}
	}
	tuple := func(parts []string) string {
		if len(parts) == 1 {
			return parts[0]
		}
		return "(" + strings.Join(parts, ", ") + ")"
	}
	return cell{text: tuple(text), html: tuple(markup), latex: tuple(latex), csv: tuple(exact), number: len(x) == 1}
}
