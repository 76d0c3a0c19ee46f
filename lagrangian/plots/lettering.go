package plots

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/auglag/auglag/lagrangian/internal/mathtext/outline"
)

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: font.Font{Typeface: outline.LatinModern, Size: size}, Handler: outline.Handler{}}
}

// overFont fills the zero fields of f from base. The fields that choose a face go together.
func overFont(f, base font.Font) font.Font {
	size := cmp.Or(f.Size, base.Size)
	if f.Size = 0; f == (font.Font{}) {
		f = base
	}
	return font.From(f, size)
}

// A lettering is a text's style, and whether its size was asked for. Only text
// whose size was not may shrink to fit.
type lettering struct {
	text.Style
	fixed bool
}

// newLettering gives a style the figure's font, except in what a user has
// changed from the house's own, of the given size.
func newLettering(style text.Style, house vg.Length, figure font.Font) lettering {
	own := style.Font
	if own.Size == house {
		own.Size = 0
	}
	if font.From(own, 0) == textStyle(0).Font {
		own.Typeface = ""
	}
	asked := overFont(own, figure)
	style.Font = overFont(asked, style.Font)
	return lettering{style, asked.Size != 0}
}

// A label that is too long shrinks by this factor at most, before it is broken into lines.
const mostShrinking = 0.88

// wrapped breaks a label that is too long at spaces outside its mathematics.
func (l lettering) wrapped(label string, room vg.Length) string {
	if !l.fixed {
		room /= mostShrinking
	}
	if l.Width(label) <= room || !strings.Contains(label, "$") && strings.Contains(label, `\`) {
		return label
	}
	broken, start, lastSpace, inMath := []byte(label), 0, -1, false
	for i := 0; i <= len(label); i++ {
		switch {
		case i < len(label)-1 && label[i] == '\\':
			i++
		case i < len(label) && label[i] == '$':
			inMath = !inMath
		case i == len(label) || !inMath && (label[i] == ' ' || label[i] == '\n'):
			if lastSpace > start && l.Width(label[start:i]) > room {
				broken[lastSpace], start = '\n', lastSpace+1
			}
			if lastSpace = i; i < len(label) && label[i] == '\n' {
				start = i + 1
			}
		}
	}
	return string(broken)
}

// within returns the style in which the label is no longer than room.
func (l lettering) within(label string, room vg.Length) (text.Style, error) {
	style, width := l.Style, l.Width(label)
	switch {
	case !l.fixed && width > room:
		style.Font.Size *= room / width
	case width > room+pageMargin:
		return style, fmt.Errorf("the label `%s` does not fit at %g points: shorten it, or enlarge the figure", label, style.Font.Size)
	}
	return style, nil
}

// write aligns a label's box on a point. gonum's own alignment is off by the descent.
func write(c draw.Canvas, style text.Style, label string, at vg.Point, x text.XAlignment, y text.YAlignment) {
	if label != "" {
		style.XAlign, style.YAlign = x, y
		c.FillText(style, at.Add(polar(style.FontExtents().Descent, style.Rotation+math.Pi/2)), label)
	}
}

// letter names panel i. Past z it gives numbers.
func letter(i int) string {
	if i > 'z'-'a' {
		return strconv.Itoa(i + 1)
	}
	return string(rune('a' + i))
}

func checkSize(size vg.Length) error {
	if !(size == 0 || 1 <= size && size <= vg.Inch) {
		return fmt.Errorf("the font size %g must lie between 1 and 72 points", size)
	}
	return nil
}
