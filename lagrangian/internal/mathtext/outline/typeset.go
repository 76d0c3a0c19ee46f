package outline

import (
	"cmp"

	"gonum.org/v1/plot/vg"

	"github.com/auglag/auglag/lagrangian/internal/mathtext"
)

// Dimensions of formulas, in ems, close to those of TeX's text style.
const (
	scriptScale   = 0.75
	superRaise    = 0.38
	subDrop       = 0.17
	scriptGap     = 0.12 // the least, between a subscript and a superscript
	scriptSpace   = 0.04 // after either
	xHeight       = 0.44
	axisHeight    = 0.25
	ruleThickness = 0.045
	clearance     = 0.1 // between a rule and what it covers
)

// A box is typeset material one em in size, with its baseline on y = 0.
type box struct {
	glyphs               []Placed
	rules                vg.Path
	width, height, depth vg.Length
	inkLeft, inkRight    vg.Length
}

// overhang is how far an italic letter leans beyond its width.
func (b box) overhang() vg.Length { return max(0, b.inkRight-b.width) }

// place draws part, scaled, with its origin at (x, y), and widens b to hold it.
func (b *box) place(part box, x, y, scale vg.Length) {
	move := func(p vg.Point) vg.Point { return vg.Point{X: x + scale*p.X, Y: y + scale*p.Y} }
	for _, g := range part.glyphs {
		b.glyphs = append(b.glyphs, Placed{g.Glyph, move(g.At), scale * g.Scale})
	}
	b.rules = append(b.rules, mapPath(part.rules, move)...)
	b.width = max(b.width, x+scale*part.width)
	b.height = max(b.height, y+scale*part.height)
	b.depth = max(b.depth, scale*part.depth-y)
	b.inkRight = max(b.inkRight, x+scale*part.inkRight)
}

// rule draws a horizontal bar whose lower edge is at y.
func (b *box) rule(left, right, y vg.Length) {
	bar := vg.Rectangle{Min: vg.Point{X: left, Y: y}, Max: vg.Point{X: right, Y: y + ruleThickness}}
	b.place(box{rules: bar.Path(), height: bar.Max.Y}, 0, 0, 1)
}

func mapPath(path vg.Path, move func(vg.Point) vg.Point) vg.Path {
	moved := make(vg.Path, len(path))
	for i, component := range path {
		moved[i] = vg.PathComp{Type: component.Type, Pos: move(component.Pos)}
		for _, control := range component.Control {
			moved[i].Control = append(moved[i].Control, move(control))
		}
	}
	return moved
}

// A setter typesets nodes, inside a script or outside.
type setter struct {
	typeface
	inScript bool
}

func (s setter) script(l mathtext.List) box { return setter{s.typeface, true}.list(l) }

func (s setter) list(l mathtext.List) box {
	var row box
	gaps := l.Gaps(s.inScript)
	for i, n := range l {
		if n.Kind == mathtext.Space {
			row.width += vg.Length(n.Width)
			continue
		}
		part := s.node(n)
		part.width += part.overhang()
		row.place(part, row.width+vg.Length(gaps[i]), 0, 1)
	}
	return row
}

func (s setter) node(n mathtext.Node) box {
	switch n.Kind {
	case mathtext.Words, mathtext.Symbol:
		if s.inScript && n.Text == "′" {
			return prime()
		}
		return s.letters(n.Text, n.Font)
	case mathtext.Scripts:
		return s.scripts(n)
	case mathtext.Accent:
		return s.accent(n)
	case mathtext.Fraction:
		return fraction(s.script(n.Sup), s.script(n.Sub))
	case mathtext.Root:
		return root(s.list(n.Body))
	default:
		return s.list(n.Body)
	}
}

func (s setter) letters(text string, font mathtext.Font) box {
	var row box
	var previous rune
	for _, r := range text {
		if previous != 0 {
			row.width += kerning(cmp.Or(s.upright, faces()[0]), previous, r)
		}
		row.place(s.glyph(r, font), row.width, 0, 1)
		previous = r
	}
	return row
}

// prime undoes a superscript's shift and scale, since the glyph is already raised.
func prime() box {
	var b box
	b.place(glyph('′'), 0, -superRaise/scriptScale, 1/scriptScale)
	return b
}

func (s setter) scripts(n mathtext.Node) box {
	var b box
	if len(n.Body) > 0 {
		b = s.node(n.Body[0])
	}
	sub, sup := s.script(n.Sub), s.script(n.Sup)
	raise, drop := max(superRaise, b.height-xHeight), max(subDrop, b.depth)
	if len(n.Sub) > 0 && len(n.Sup) > 0 {
		crowding := max(0, scriptGap-(raise-scriptScale*sup.depth)+(scriptScale*sub.height-drop))
		raise, drop = raise+crowding/2, drop+crowding/2
	}
	right, lean := b.width, b.overhang()
	if len(n.Sub) > 0 {
		b.place(sub, right, -drop, scriptScale)
	}
	if len(n.Sup) > 0 {
		b.place(sup, right+lean+scriptSpace/2, raise, scriptScale)
	}
	b.width += scriptSpace
	return b
}

func (s setter) accent(n mathtext.Node) box {
	const skew, barHalfWidth = 0.06, 0.2 // an italic letter's top lies right of its middle
	b := s.list(n.Body)
	centre, top := b.width/2+skew, max(b.height, xHeight)
	switch {
	case n.Text == mathtext.Macron && len(n.Body) > 1:
		b.rule(0, b.width, top+clearance)
	case n.Text == mathtext.Macron:
		b.rule(centre-barHalfWidth, centre+barHalfWidth, top+clearance)
	default:
		mark := glyph([]rune(n.Text)[0])
		b.place(mark, centre-(mark.inkLeft+mark.inkRight)/2, top-xHeight, 1)
	}
	return b
}

func fraction(above, below box) box {
	width := scriptScale*max(above.width, below.width) + 2*clearance
	b := box{width: width}
	b.place(above, (width-scriptScale*above.width)/2, axisHeight+clearance+ruleThickness/2+scriptScale*above.depth, scriptScale)
	b.place(below, (width-scriptScale*below.width)/2, axisHeight-clearance-ruleThickness/2-scriptScale*below.height, scriptScale)
	b.rule(clearance/2, width-clearance/2, axisHeight-ruleThickness/2)
	return b
}

func root(body box) box {
	sign := glyph('√')
	top := max(body.height, xHeight+clearance) + clearance + ruleThickness
	scale := max(scriptScale, (top+body.depth+clearance)/(sign.height+sign.depth))
	var b box
	b.place(sign, 0, top-scale*sign.height, scale)
	left := b.width
	b.place(body, left, 0, 1)
	b.rule(left, b.width, top-ruleThickness)
	return b
}
