package outline

import (
	"cmp"
	"fmt"
	"unicode"

	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/font"

	"github.com/auglag/auglag/lagrangian/internal/mathtext"
)

// LatinModern is the typeface of the embedded fonts.
const LatinModern font.Typeface = "Latin Modern"

// A typeface holds the faces in which letters and digits are looked up before
// the embedded ones. Its zero value is Latin Modern.
type typeface struct{ upright, italic, bold *sfnt.Font }

// typefaceOf looks a font up in gonum's cache. Latin Modern is embedded in one
// cut only, so its sans, bold and italic are Liberation's.
func typefaceOf(f font.Font) (typeface, error) {
	f.Size = 0
	if f.Typeface == LatinModern {
		f.Typeface = ""
	}
	if f == (font.Font{}) {
		return typeface{}, nil
	}
	if f.Typeface = cmp.Or(f.Typeface, "Liberation"); f.Typeface == "Liberation" {
		f.Variant = cmp.Or(f.Variant, "Serif")
	}
	if !font.DefaultCache.Has(f) {
		return typeface{}, fmt.Errorf(`there is no font of typeface %q and variant %q: the variants "Sans", "Serif" and "Mono" are built in, and font.DefaultCache.Add adds others`, f.Typeface, f.Variant)
	}
	italic, bold := f, f
	italic.Style, bold.Weight = xfont.StyleItalic, xfont.WeightBold
	face := func(f font.Font) *sfnt.Font { return font.DefaultCache.Lookup(f, 0).Face }
	return typeface{face(f), face(italic), face(bold)}, nil
}

// Check reports a font that cannot be drawn.
func Check(f font.Font) error {
	_, err := typefaceOf(f)
	return err
}

// glyph returns a character in one of the alphabets of mathematics. Operators
// always come from the embedded faces, where they match one another.
func (t typeface) glyph(r rune, alphabet mathtext.Font) box {
	face := map[mathtext.Font]*sfnt.Font{mathtext.Upright: t.upright, mathtext.Italic: t.italic, mathtext.Bold: t.bold}[alphabet]
	if face != nil && (r <= unicode.MaxASCII || r == '−' || r == '×' || unicode.IsLetter(r)) {
		if b, ok := load(face, r); ok {
			return b
		}
	}
	return glyph(alphabet.Letter(r))
}
