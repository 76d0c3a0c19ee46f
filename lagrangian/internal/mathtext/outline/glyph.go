package outline

import (
	"sync"
	"unicode"

	"codeberg.org/go-fonts/latin-modern/lmmath"
	"codeberg.org/go-fonts/latin-modern/lmroman9regular"
	"codeberg.org/go-fonts/liberation/liberationserifregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/vg"
)

// faces are tried in turn: text cut for small sizes, mathematics, and a face
// that has Cyrillic.
var faces = sync.OnceValue(func() []*sfnt.Font {
	var parsed []*sfnt.Font
	for _, data := range [][]byte{lmroman9regular.TTF, lmmath.TTF, liberationserifregular.TTF} {
		face, err := sfnt.Parse(data)
		if err != nil {
			panic("outline: an embedded font is damaged: " + err.Error())
		}
		parsed = append(parsed, face)
	}
	return parsed
})

// resolution is the size, in fixed-point units to the em, at which glyphs are read.
const resolution fixed.Int26_6 = 4096

func ems(v fixed.Int26_6) vg.Length { return vg.Length(v) / vg.Length(resolution) }

// A Glyph is one character of a face, one em in size.
type Glyph struct {
	Face    string // its PostScript name
	Rune    rune
	Outline vg.Path // of moves, lines and cubics
	Advance vg.Length
}

// Placed is a glyph in a line of text, in the line's ems.
type Placed struct {
	*Glyph
	At    vg.Point
	Scale vg.Length
}

var glyphs sync.Map // from rune to box

// glyph returns the outline of r, or of a question mark if no face has it.
func glyph(r rune) box {
	if cached, ok := glyphs.Load(r); ok {
		return cached.(box)
	}
	candidates := faces()
	if r > unicode.MaxASCII && !unicode.Is(unicode.Latin, r) {
		candidates = candidates[1:] // symbols match one another in the mathematical face
	}
	for _, face := range candidates {
		if b, ok := load(face, r); ok {
			glyphs.Store(r, b)
			return b
		}
	}
	if unicode.IsSpace(r) {
		return glyph(' ')
	}
	return glyph('?')
}

func load(face *sfnt.Font, r rune) (box, bool) {
	var buffer sfnt.Buffer
	index, err := face.GlyphIndex(&buffer, r)
	if err != nil || index == 0 {
		return box{}, false
	}
	bounds, advance, err := face.GlyphBounds(&buffer, index, resolution, font.HintingNone)
	if err != nil {
		return box{}, false
	}
	segments, err := face.LoadGlyph(&buffer, index, resolution, nil)
	if err != nil {
		return box{}, false
	}
	name, err := face.Name(&buffer, sfnt.NameIDPostScript)
	if err != nil {
		name = "Unnamed"
	}
	return box{
		glyphs: []Placed{{Glyph: &Glyph{name, r, trace(segments), ems(advance)}, Scale: 1}},
		width:  ems(advance), height: -ems(bounds.Min.Y), depth: ems(bounds.Max.Y),
		inkLeft: ems(bounds.Min.X), inkRight: ems(bounds.Max.X),
	}, true
}

// trace turns y upward, and raises quadratic curves to cubics because CFF fonts
// have none, and gonum's EPS canvas draws them wrongly.
func trace(segments sfnt.Segments) vg.Path {
	var path vg.Path
	for _, s := range segments {
		var p [3]vg.Point
		for i, arg := range s.Args {
			p[i] = vg.Point{X: ems(arg.X), Y: -ems(arg.Y)}
		}
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(p[0])
		case sfnt.SegmentOpLineTo:
			path.Line(p[0])
		case sfnt.SegmentOpQuadTo:
			from, control := path[len(path)-1].Pos, p[0].Scale(2.0/3)
			path.CubeTo(from.Scale(1.0/3).Add(control), p[1].Scale(1.0/3).Add(control), p[1])
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(p[0], p[1], p[2])
		}
	}
	return path
}

// kerning returns a face's adjustment between two letters.
func kerning(face *sfnt.Font, left, right rune) vg.Length {
	first, _ := face.GlyphIndex(nil, left) // a missing glyph is number 0, which has no kerning
	second, _ := face.GlyphIndex(nil, right)
	adjustment, err := face.Kern(nil, first, second, resolution, font.HintingNone)
	if err != nil {
		return 0
	}
	return ems(adjustment)
}
