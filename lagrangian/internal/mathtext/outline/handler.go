// Package outline draws mathtext labels on gonum/plot canvases from its own
// glyphs, so that they look alike in every format and need no installed font.
package outline

import (
	"math"
	"strings"
	"sync"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/auglag/auglag/lagrangian/internal/mathtext"
)

// A line of text reaches at least this far above and below its baseline, in ems.
const ascent, descent = 0.92, 0.28

// Handler is a text.Handler for labels in the syntax of mathtext.Parse. It
// draws a label that does not parse as it is written.
type Handler struct{}

// Cache returns gonum's default cache, which the handler does not use.
func (Handler) Cache() *font.Cache { return font.DefaultCache }

// Extents returns the dimensions of an ordinary line.
func (Handler) Extents(f font.Font) font.Extents {
	return font.Extents{Ascent: ascent * f.Size, Descent: descent * f.Size, Height: (ascent + descent) * f.Size}
}

// Lines splits a label at its line breaks.
func (Handler) Lines(label string) []string {
	return strings.Split(strings.TrimRight(label, "\n"), "\n")
}

// Box returns the dimensions of one line.
func (Handler) Box(line string, f font.Font) (width, height, depth vg.Length) {
	b := typeset(line, f)
	return b.width * f.Size, b.height * f.Size, b.depth * f.Size
}

// Draw fills the label's outlines in the rectangle style.Rectangle(label), moved to at.
func (h Handler) Draw(c vg.Canvas, label string, style text.Style, at vg.Point) {
	var lines []box
	var total vg.Length
	for _, line := range h.Lines(label) {
		b := typeset(line, style.Font)
		lines, total = append(lines, b), total+b.height+b.depth
	}
	c.SetColor(style.Color)
	top := total*vg.Length(1+style.YAlign) - descent
	for _, b := range lines {
		fill(c, b, vg.Point{X: b.width * vg.Length(style.XAlign), Y: top - b.height}, style, at)
		top -= b.height + b.depth
	}
}

// FillString draws plain text from the left end of its baseline, in the
// canvas's colour, as wide as the face would set it.
func FillString(c vg.Canvas, face font.Face, at vg.Point, plain string) {
	b := setter{}.list(mathtext.Literal(plain))
	if b.width > 0 {
		face.Font.Size = min(face.Font.Size, face.Width(plain)/b.width)
		fill(c, b, vg.Point{}, text.Style{Font: face.Font}, at)
	}
}

// A GlyphCanvas sets text as text. Any other canvas is given outlines to fill.
type GlyphCanvas interface {
	// FillGlyphs draws a line of text. One em along its baseline is the vector em.
	FillGlyphs(glyphs []Placed, origin, em vg.Point)
}

// fill moves b by offset, in ems, then scales and rotates it about at.
func fill(c vg.Canvas, b box, offset vg.Point, style text.Style, at vg.Point) {
	sin, cos := math.Sincos(style.Rotation)
	along := vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(style.Font.Size)
	up := vg.Point{X: -along.Y, Y: along.X}
	move := func(p vg.Point) vg.Point {
		return at.Add(along.Scale(p.X + offset.X)).Add(up.Scale(p.Y + offset.Y))
	}
	var path vg.Path
	if typesetter, ok := innermost(c).(GlyphCanvas); ok && style.Font.Size > 0 {
		typesetter.FillGlyphs(b.glyphs, move(vg.Point{}), along)
	} else {
		for _, g := range b.glyphs {
			path = append(path, mapPath(g.Outline, func(p vg.Point) vg.Point { return move(g.At.Add(p.Scale(g.Scale))) })...)
		}
	}
	if path = append(path, mapPath(b.rules, move)...); len(path) > 0 {
		c.Fill(path)
	}
}

// innermost returns the canvas beneath gonum's cropped views of it.
func innermost(c vg.Canvas) vg.Canvas {
	switch view := c.(type) {
	case draw.Canvas:
		return innermost(view.Canvas)
	case *draw.Canvas:
		return innermost(view.Canvas)
	}
	return c
}

// recent keeps typeset lines, since laying a figure out measures each many times.
var recent = struct {
	sync.Mutex
	lines map[lineKey]box
}{lines: map[lineKey]box{}}

type lineKey struct {
	text string
	font font.Font
}

func typeset(line string, f font.Font) box {
	const most = 1000
	key := lineKey{line, font.From(f, 0)}
	recent.Lock()
	defer recent.Unlock()
	b, known := recent.lines[key]
	if !known {
		if len(recent.lines) == most {
			clear(recent.lines)
		}
		b = typesetAfresh(line, f)
		recent.lines[key] = b
	}
	return b
}

func typesetAfresh(line string, f font.Font) box {
	l, err := mathtext.Parse(line)
	if err != nil {
		l = mathtext.Literal(line)
	}
	face, _ := typefaceOf(f) // Check reports the error
	b := setter{typeface: face}.list(l)
	b.height, b.depth = max(b.height, ascent), max(b.depth, descent)
	return b
}
