package plots

import (
	"cmp"
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

// A Style is the look of a layer. Fields left zero take the layer's defaults:
// for a series, those of the next [Pen], or of the method that its label names.
type Style struct {
	Color  color.Color // of lines and markers; areas are filled with a tint of it
	Dash   Dash
	Marker Marker
	Width  vg.Length // of lines
	Radius vg.Length // of markers
}

// Dash is the pattern of a line.
type Dash int

// The patterns.
const (
	Solid Dash = iota + 1
	Dashed
	DashDotted
	Dotted
	NoLine
)

// Marker is the shape drawn at a point.
type Marker int

// The shapes. A Ring is wide enough to go round any of the others.
const (
	Circle Marker = iota + 1
	Square
	Triangle
	Diamond
	Star
	Cross
	Ring
	NoMarker
)

// Pen returns the house style of a panel's i-th series, counted from 0. The
// colours are Okabe and Ito's, which colour-blind readers can tell apart;
// dashes and markers tell them apart in greyscale.
func Pen(i int) Style {
	i = max(i, -i)
	return Style{Color: palette[i%len(palette)], Dash: Solid + Dash(i%4), Marker: Circle + Marker((i+i/4)%4)}
}

var (
	palette = []color.RGBA{
		{0x00, 0x72, 0xB2, 0xFF}, {0xD5, 0x5E, 0x00, 0xFF}, {0x00, 0x9E, 0x73, 0xFF}, {0x22, 0x22, 0x22, 0xFF},
		{0xCC, 0x79, 0xA7, 0xFF}, {0xE6, 0x9F, 0x00, 0xFF}, {0x56, 0xB4, 0xE9, 0xFF},
	}
	ink          = color.Gray{0x1A}
	guideInk     = color.Gray{0x60}
	levelInk     = color.Gray{0x98}
	gridInk      = color.Gray{0xE8}
	levelTextInk = color.Gray{0x48}
	shadeInk     = color.RGBA{0x70, 0x78, 0x88, 0xFF}
	regionInk    = color.RGBA{0x4F, 0x8F, 0x7B, 0xFF}
)

// Sizes, in points.
const (
	normalText    vg.Length = 9
	smallText     vg.Length = 8
	tinyText      vg.Length = 6.5
	seriesWidth   vg.Length = 1.1
	guideWidth    vg.Length = 0.7
	hairlineWidth vg.Length = 0.45
	markerRadius  vg.Length = 1.9
	tickLength    vg.Length = 3
)

func (s Style) check() error {
	if s.Dash < 0 || s.Dash > NoLine || s.Marker < 0 || s.Marker > NoMarker {
		return fmt.Errorf("there is no style with dash %d and marker %d", s.Dash, s.Marker)
	}
	if !(0 <= s.Width && s.Width <= vg.Inch && 0 <= s.Radius && s.Radius <= vg.Inch) {
		return fmt.Errorf("the style's width %g and radius %g must lie between 0 and 72 points", s.Width, s.Radius)
	}
	return nil
}

// A pen is a Style with every field set. Pens can be compared.
type pen Style

// over fills the zero fields of s from base.
func (s Style) over(base Style) Style {
	if s.Color == nil {
		s.Color = base.Color
	}
	return Style{s.Color, cmp.Or(s.Dash, base.Dash), cmp.Or(s.Marker, base.Marker), cmp.Or(s.Width, base.Width), cmp.Or(s.Radius, base.Radius)}
}

// tint mixes a colour with white. The result is opaque, since EPS has no transparency.
func tint(c color.Color, strength float64) color.RGBA {
	r, g, b, a := c.RGBA()
	mix := func(v uint32) uint8 { return uint8(math.Round(0xFF - strength*float64(a-v)/0x101)) }
	return color.RGBA{mix(r), mix(g), mix(b), 0xFF}
}

// dashes are in line widths.
var dashes = map[Dash][]vg.Length{Dashed: {4, 2}, DashDotted: {5, 1.6, 1, 1.6}, Dotted: {1, 1.5}}

func (p pen) stroke(c vg.Canvas, path vg.Path) {
	if p.Dash == NoLine || len(path) < 2 {
		return
	}
	var pattern []vg.Length
	for _, d := range dashes[p.Dash] {
		pattern = append(pattern, d*max(p.Width, guideWidth))
	}
	c.SetColor(p.Color)
	c.SetLineWidth(p.Width)
	c.SetLineDash(pattern, 0)
	c.Stroke(path)
}

const areaTint = 0.2

func fill(c vg.Canvas, colour color.Color, path vg.Path) {
	if len(path) > 2 {
		c.SetColor(colour)
		c.Fill(path)
	}
}

// markerScale makes the shapes look equally heavy.
var markerScale = map[Marker]vg.Length{Circle: 1, Square: 1.2, Triangle: 1.4, Diamond: 1.3, Star: 2.3, Cross: 1.6, Ring: 1.9}

func (p pen) reach() vg.Length { return p.Radius * markerScale[p.Marker] }

// thin returns the pen of a ring.
func (p pen) thin() pen { return pen{Color: p.Color, Dash: Solid, Width: min(p.Width, 0.6)} }

func (p pen) mark(c vg.Canvas, at vg.Point) {
	const starWaist = 0.42
	r := p.reach()
	switch p.Marker {
	case Circle:
		fill(c, p.Color, circle(at, r))
	case Square:
		fill(c, p.Color, regular(at, math.Pi/4, r, r, r, r))
	case Triangle:
		fill(c, p.Color, regular(at, math.Pi/2, r, r, r))
	case Diamond:
		fill(c, p.Color, regular(at, 0, r, r, r, r))
	case Star:
		w := r * starWaist
		fill(c, p.Color, regular(at, math.Pi/2, r, w, r, w, r, w, r, w, r, w))
	case Cross:
		for _, arm := range []vg.Point{polar(r, math.Pi/4), polar(r, -math.Pi/4)} {
			pen{Color: p.Color, Dash: Solid, Width: p.Width}.stroke(c, polyline([]vg.Point{at.Sub(arm), at.Add(arm)}))
		}
	case Ring:
		p.thin().stroke(c, circle(at, r))
	case NoMarker:
	}
}
