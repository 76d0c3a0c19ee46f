package source

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode returns raw as UTF-8 with "\n" line endings and no byte-order mark.
func Decode(raw string) string {
	text := raw
	if enc := detect(raw); enc != nil {
		// These decoders replace what they cannot read; they do not fail.
		text, _ = enc.NewDecoder().String(raw)
	}
	text = strings.TrimPrefix(text, "\ufeff")
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS
	return lineEndings.Replace(text)
}

var lineEndings = strings.NewReplacer(
	"\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u0085", "\n", "\u2028", "\n", "\u2029", "\n")

// detect returns the encoding of raw, or nil for UTF-8.
func detect(raw string) encoding.Encoding {
	// A model is mostly ASCII, so without a mark UTF-16 shows in its zero bytes.
	head := []byte(raw[:min(len(raw), 512)])
	wide := bytes.Count(head, []byte{0}) > len(head)/4
	switch {
	case strings.HasPrefix(raw, "\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(raw, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(raw, "\xfe\xff"), wide && bytes.IndexByte(head, 0)%2 == 0:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	case strings.HasPrefix(raw, "\xff\xfe"), wide:
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case strings.HasPrefix(raw, "\ufeff"), utf8.ValidString(raw):
		return nil
	}
	return charmap.Windows1252
}

// plain replaces the characters of typeset text by those that were typed,
// one for one so that columns stay true. Ligatures are the exception.
func plain(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return text
	}
	return strings.Map(typed, ligatures.Replace(text))
}

var ligatures = strings.NewReplacer("ﬀ", "ff", "ﬁ", "fi", "ﬂ", "fl", "ﬃ", "ffi", "ﬄ", "ffl", "…", "..")

func typed(r rune) rune {
	switch r {
	case '−', '–', '—', '‐', '‑', '‒':
		return '-'
	case '×', '·', '⋅', '∗':
		return '*'
	case '÷', '∕', '⁄':
		return '/'
	case 'ˆ':
		return '^'
	case '\u200b', '\u200e', '\u200f', '\u2060', '\ufeff':
		return ' '
	}
	if r >= utf8.RuneSelf && unicode.IsSpace(r) {
		return ' '
	}
	return r
}
