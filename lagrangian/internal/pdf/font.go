package pdf

import (
	"crypto/sha256"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode/utf16"

	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot/vg"

	"github.com/auglag/auglag/lagrangian/internal/mathtext/outline"
)

// A subset is the glyphs of one face that a page uses. A glyph's code is its place in the list.
type subset struct {
	number int
	glyphs []*outline.Glyph
}

// mostGlyphs is the length limit of one block of a ToUnicode map. Further glyphs begin another subset.
const mostGlyphs = 100

// firstCode keeps the codes clear of the control characters, which some viewers skip.
const firstCode = 33

func (c *Canvas) encode(g *outline.Glyph) (s *subset, code int) {
	for _, s := range c.fonts {
		if s.glyphs[0].Face != g.Face {
			continue
		}
		if i := slices.IndexFunc(s.glyphs, func(other *outline.Glyph) bool { return other.Rune == g.Rune }); i >= 0 {
			return s, firstCode + i
		}
		if len(s.glyphs) < mostGlyphs {
			s.glyphs = append(s.glyphs, g)
			return s, firstCode + len(s.glyphs) - 1
		}
	}
	s = &subset{len(c.fonts), []*outline.Glyph{g}}
	c.fonts = append(c.fonts, s)
	return s, firstCode
}

// units converts ems to the thousandths in which PDF and CFF measure glyphs.
func units(ems vg.Length) int { return int(math.Round(1000 * float64(ems))) }

// glyphName follows the Adobe Glyph List's rule for names by code point.
func glyphName(g *outline.Glyph) string { return fmt.Sprintf("u%04X", g.Rune) }

var notInAName = regexp.MustCompile(`[^A-Za-z0-9-]`)

// name is the face's, after the six capitals that tell one subset from another.
func (s *subset) name() string {
	hash := sha256.New()
	for _, g := range s.glyphs {
		fmt.Fprint(hash, g.Face, g.Rune, " ")
	}
	tag := hash.Sum(nil)[:6]
	for i := range tag {
		tag[i] = 'A' + tag[i]%26
	}
	return string(tag) + "+" + notInAName.ReplaceAllString(s.glyphs[0].Face, "")
}

// bounds returns the left, bottom, right and top of all the outlines.
func (s *subset) bounds() (box [4]int) {
	for _, g := range s.glyphs {
		for _, part := range g.Outline {
			for _, p := range append([]vg.Point{part.Pos}, part.Control...) {
				box = [4]int{min(box[0], units(p.X)), min(box[1], units(p.Y)), max(box[2], units(p.X)), max(box[3], units(p.Y))}
			}
		}
	}
	return box
}

// embed adds the font's objects to the file, and returns the number of the main one.
func (s *subset) embed(f *file) int {
	var widths, names, characters strings.Builder
	for i, g := range s.glyphs {
		fmt.Fprintf(&widths, "%d ", units(g.Advance))
		fmt.Fprintf(&names, "/%s", glyphName(g))
		fmt.Fprintf(&characters, "<%02X> <", firstCode+i)
		for _, unit := range utf16.Encode([]rune(norm.NFKC.String(string(g.Rune)))) { // so that a search for x finds 𝑥
			fmt.Fprintf(&characters, "%04X", unit)
		}
		characters.WriteString(">\n")
	}
	toUnicode := f.stream("", fmt.Appendf(nil, `/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def /CMapName /Adobe-Identity-UCS def /CMapType 2 def
1 begincodespacerange <00> <FF> endcodespacerange
%d beginbfchar
%sendbfchar
endcmap CMapName currentdict /CMap defineresource pop end end`, len(s.glyphs), &characters))
	box := s.bounds()
	const symbolic, stem = 4, 70
	descriptor := f.add("<< /Type /FontDescriptor /FontName /%s /Flags %d /FontBBox %v /ItalicAngle 0 /Ascent %d /Descent %d /CapHeight %[4]d /StemV %[6]d /FontFile3 %d 0 R >>",
		s.name(), symbolic, box, box[3], box[1], stem, f.stream("/Subtype /Type1C", s.cff()))
	return f.add("<< /Type /Font /Subtype /Type1 /BaseFont /%s /FirstChar %d /LastChar %d /Widths [%s] /Encoding << /Differences [%[2]d %[5]s] >> /FontDescriptor %d 0 R /ToUnicode %d 0 R >>",
		s.name(), firstCode, firstCode+len(s.glyphs)-1, &widths, &names, descriptor, toUnicode)
}
