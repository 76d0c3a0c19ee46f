// Package pdf is a gonum/plot canvas that writes a PDF page whose text is text,
// in embedded fonts. gonum's own canvas cannot: it has only an 8-bit code page.
// The same drawing always gives the same bytes.
package pdf

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/auglag/auglag/lagrangian/internal/mathtext/outline"
)

// A Canvas is a vg.CanvasWriterTo and an outline.GlyphCanvas.
type Canvas struct {
	size    vg.Point
	content bytes.Buffer
	state   state
	saved   []state

	file   file
	fonts  []*subset
	images []int     // their objects
	alphas [256]bool // the opacities in use
}

// state is the part of PDF's graphics state that the canvas must remember.
type state struct {
	colour color.NRGBA
	noLine bool
}

// New returns a page of the given size.
func New(size vg.Point) *Canvas {
	return &Canvas{size: size, state: state{colour: color.NRGBA{A: 0xFF}}}
}

// Size returns the page's width and height.
func (c *Canvas) Size() (width, height vg.Length) { return c.size.X, c.size.Y }

// numbers writes values to a thousandth, with no exponent, which PDF does not have.
func numbers(values ...vg.Length) string { return decimals(3, values) }

func decimals(digits int, values []vg.Length) string {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(float64(v), 'f', digits, 64), "0"), ".")
	}
	return strings.Join(words, " ")
}

func (c *Canvas) op(operator string, operands ...vg.Length) {
	fmt.Fprintln(&c.content, numbers(operands...), operator)
}

// matrix gives an operator its six numbers, more exactly since they multiply others.
func (c *Canvas) matrix(operator string, operands ...vg.Length) {
	fmt.Fprintln(&c.content, decimals(6, operands), operator)
}

// SetLineWidth sets the width of strokes. With none they are not drawn.
func (c *Canvas) SetLineWidth(width vg.Length) {
	c.state.noLine = width <= 0
	c.op("w", max(width, 0))
}

// SetLineDash sets the pattern of strokes.
func (c *Canvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	fmt.Fprintf(&c.content, "[%s] %s d\n", numbers(pattern...), numbers(offset))
}

// SetColor sets the colour of strokes, fills and text. Nil is black.
func (c *Canvas) SetColor(colour color.Color) {
	if colour == nil {
		colour = color.Black
	}
	next := color.NRGBAModel.Convert(colour).(color.NRGBA)
	if next.A != c.state.colour.A {
		c.alphas[next.A] = true
		fmt.Fprintf(&c.content, "/A%d gs\n", next.A)
	}
	if next != c.state.colour {
		rgb := numbers(vg.Length(next.R)/0xFF, vg.Length(next.G)/0xFF, vg.Length(next.B)/0xFF)
		fmt.Fprintln(&c.content, rgb, "rg", rgb, "RG")
	}
	c.state.colour = next
}

// Rotate turns the coordinates by an angle in radians.
func (c *Canvas) Rotate(angle float64) {
	sin, cos := vg.Length(math.Sin(angle)), vg.Length(math.Cos(angle))
	c.matrix("cm", cos, sin, -sin, cos, 0, 0)
}

// Translate moves the origin.
func (c *Canvas) Translate(to vg.Point) { c.matrix("cm", 1, 0, 0, 1, to.X, to.Y) }

// Scale stretches the coordinates.
func (c *Canvas) Scale(x, y float64) { c.matrix("cm", vg.Length(x), 0, 0, vg.Length(y), 0, 0) }

// Push saves the colour, the line's style and the coordinates.
func (c *Canvas) Push() {
	c.saved = append(c.saved, c.state)
	c.op("q")
}

// Pop restores what the last Push saved.
func (c *Canvas) Pop() {
	c.state, c.saved = c.saved[len(c.saved)-1], c.saved[:len(c.saved)-1]
	c.op("Q")
}

// Stroke draws along a path.
func (c *Canvas) Stroke(path vg.Path) {
	if !c.state.noLine {
		c.paint(path, "S")
	}
}

// Fill fills a path, by the rule of nonzero winding.
func (c *Canvas) Fill(path vg.Path) { c.paint(path, "f") }

func (c *Canvas) paint(path vg.Path, operator string) {
	if len(path) == 0 {
		return
	}
	join := "m" // a path may begin with a line or an arc
	var last vg.Point
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			c.op("m", part.Pos.X, part.Pos.Y)
		case vg.LineComp:
			c.op(join, part.Pos.X, part.Pos.Y)
		case vg.CurveComp:
			first, second := part.Control[0], part.Control[len(part.Control)-1]
			if len(part.Control) == 1 { // a quadratic, raised to a cubic
				first, second = last.Add(first.Scale(2)).Scale(1.0/3), part.Pos.Add(first.Scale(2)).Scale(1.0/3)
			}
			c.curve(first, second, part.Pos)
		case vg.ArcComp:
			part.Pos = c.arc(part, join)
		case vg.CloseComp:
			c.op("h")
		}
		join, last = "l", part.Pos
	}
	c.op(operator)
}

func (c *Canvas) curve(first, second, end vg.Point) {
	c.op("c", first.X, first.Y, second.X, second.Y, end.X, end.Y)
}

// arc draws four cubics, each of angle θ with handles of length (4/3)·tan(θ/4), and returns its end.
func (c *Canvas) arc(a vg.PathComp, join string) vg.Point {
	const pieces = 4
	step := max(-2*math.Pi, min(a.Angle, 2*math.Pi)) / pieces
	at := func(i int) (point, handle vg.Point) {
		sin, cos := math.Sincos(a.Start + float64(i)*step)
		radial := vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(a.Radius)
		return a.Pos.Add(radial), vg.Point{X: -radial.Y, Y: radial.X}.Scale(vg.Length(4 * math.Tan(step/4) / 3))
	}
	from, out := at(0)
	c.op(join, from.X, from.Y)
	for i := range pieces {
		to, in := at(i + 1)
		c.curve(from.Add(out), to.Sub(in), to)
		from, out = to, in
	}
	return from
}

// FillString draws plain text from the left end of its baseline.
func (c *Canvas) FillString(face font.Face, at vg.Point, text string) {
	outline.FillString(c, face, at, text)
}

// FillGlyphs writes a line of text. Neighbours of one font, size and baseline form one string.
func (c *Canvas) FillGlyphs(glyphs []outline.Placed, origin, em vg.Point) {
	c.op("BT")
	var previous outline.Placed
	var current *subset
	for i, g := range glyphs {
		s, code := c.encode(g.Glyph)
		if s == current && g.Scale == previous.Scale && g.At.Y == previous.At.Y {
			if gap := units((g.At.X-previous.At.X)/g.Scale) - units(previous.Advance); gap != 0 {
				fmt.Fprint(&c.content, -gap)
			}
		} else {
			if i > 0 {
				c.op("] TJ")
			}
			at := origin.Add(em.Scale(g.At.X)).Add(vg.Point{X: -em.Y, Y: em.X}.Scale(g.At.Y))
			size := vg.Length(math.Hypot(float64(em.X), float64(em.Y)))
			c.matrix("Tm", em.X/size, em.Y/size, -em.Y/size, em.X/size, at.X, at.Y)
			fmt.Fprintf(&c.content, "/F%d %s Tf [", s.number, numbers(size*g.Scale))
		}
		fmt.Fprintf(&c.content, "<%02X>", code)
		previous, current = g, s
	}
	if len(glyphs) > 0 {
		c.op("] TJ")
	}
	c.op("ET")
}

// DrawImage stretches a picture over a rectangle.
func (c *Canvas) DrawImage(r vg.Rectangle, picture image.Image) {
	bounds := picture.Bounds()
	var rgb, alpha []byte
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		for x := bounds.Min.X; x < bounds.Max.X; x++ {
			p := color.NRGBAModel.Convert(picture.At(x, y)).(color.NRGBA)
			rgb, alpha = append(rgb, p.R, p.G, p.B), append(alpha, p.A)
		}
	}
	shape := fmt.Sprintf("/Subtype /Image /Width %d /Height %d /BitsPerComponent 8", bounds.Dx(), bounds.Dy())
	mask := c.file.stream(shape+" /ColorSpace /DeviceGray", alpha)
	c.images = append(c.images, c.file.stream(fmt.Sprintf("%s /ColorSpace /DeviceRGB /SMask %d 0 R", shape, mask), rgb))
	c.Push()
	c.matrix("cm", r.Size().X, 0, 0, r.Size().Y, r.Min.X, r.Min.Y)
	fmt.Fprintf(&c.content, "/I%d Do\n", len(c.images)-1)
	c.Pop()
}
