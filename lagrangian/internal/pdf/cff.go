package pdf

import (
	"encoding/binary"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/auglag/auglag/lagrangian/internal/mathtext/outline"
)

// Codes of the Compact Font Format and of its Type 2 charstrings (Adobe's Technical Notes 5176 and 5177).
const (
	fontBBoxKey, charsetKey, encodingKey, charStringsKey, privateKey, defaultWidthKey = 5, 15, 16, 17, 18, 20
	rlineto, rrcurveto, endchar, rmoveto                                              = 5, 8, 14, 21
	int16Follows, int32Follows                                                        = 28, 29
	standardStrings                                                                   = 391
)

// cff writes the subset's outlines as a font program, with no hints.
func (s *subset) cff() []byte {
	var names [][]byte
	programs := [][]byte{{endchar}}                                // glyph 0 is .notdef
	charset, encoding := []byte{0}, []byte{0, byte(len(s.glyphs))} // both in format 0, a plain list
	for i, g := range s.glyphs {
		names, programs = append(names, []byte(glyphName(g))), append(programs, charString(g))
		charset, encoding = binary.BigEndian.AppendUint16(charset, uint16(standardStrings+i)), append(encoding, byte(firstCode+i))
	}
	box, outlines, private := s.bounds(), index(programs...), entry(defaultWidthKey, 0)
	// The head's length does not depend on the offsets in it, as they all take five bytes.
	head := func(end int) []byte {
		top := slices.Concat(entry(fontBBoxKey, box[:]...), entry(encodingKey, end), entry(charsetKey, end+len(encoding)),
			entry(charStringsKey, end+len(encoding)+len(charset)), entry(privateKey, len(private), end+len(encoding)+len(charset)+len(outlines)))
		return slices.Concat([]byte{1, 0, 4, 4}, index([]byte(s.name())), index(top), index(names...), index())
	}
	return slices.Concat(head(len(head(0))), encoding, charset, outlines, private)
}

// entry writes one key of a DICT, after its operands.
func entry(key byte, operands ...int) (data []byte) {
	for _, v := range operands {
		data = binary.BigEndian.AppendUint32(append(data, int32Follows), uint32(v))
	}
	return append(data, key)
}

// index writes an INDEX: a count, the size of an offset, the offsets from 1, and the items.
func index(items ...[]byte) []byte {
	data := binary.BigEndian.AppendUint16(nil, uint16(len(items)))
	if len(items) == 0 {
		return data
	}
	data, offset := binary.BigEndian.AppendUint32(append(data, 4), 1), 1
	for _, item := range items {
		offset += len(item)
		data = binary.BigEndian.AppendUint32(data, uint32(offset))
	}
	return append(data, slices.Concat(items...)...)
}

// charString writes a glyph's width and then its outline, each point relative to the last.
func charString(g *outline.Glyph) (data []byte) {
	push := func(v int) { data = binary.BigEndian.AppendUint16(append(data, int16Follows), uint16(v)) }
	push(units(g.Advance))
	x, y := 0, 0
	for _, part := range g.Outline {
		for _, p := range append(slices.Clone(part.Control), part.Pos) {
			push(units(p.X) - x)
			push(units(p.Y) - y)
			x, y = units(p.X), units(p.Y)
		}
		data = append(data, map[int]byte{vg.MoveComp: rmoveto, vg.LineComp: rlineto, vg.CurveComp: rrcurveto}[part.Type])
	}
	return append(data, endchar)
}
