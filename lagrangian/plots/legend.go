package plots

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	sampleWidth  vg.Length = 20
	sampleHeight vg.Length = 6
	sampleGap    vg.Length = 4  // between a sample and its label
	entryGap     vg.Length = 10 // between the legend's columns
	legendGap    vg.Length = 5  // below the legend
)

// An entry names one layer in the legend. Its pen draws the sample.
type entry struct {
	label string
	pen   pen
	shade float64 // the tint of an area; 0 for a line or a marker
}

func (f *Figure) legendOf(p *plot.Plot) []entry {
	if content, ok := f.contents[p]; ok && !f.HideLegend {
		return content.entries
	}
	return nil
}

// sharedLegend merges the panels' legends, unless two of them give one label
// different looks or one look different labels.
func (f *Figure) sharedLegend() (shared []entry, agree bool) {
	for _, p := range f.Panels {
		earlier := shared
		for _, e := range f.legendOf(p) {
			if slices.ContainsFunc(earlier, e.same) {
				continue
			}
			if slices.ContainsFunc(earlier, func(other entry) bool { return e.label == other.label || e.looksLike(other) }) {
				return nil, false
			}
			shared = append(shared, e)
		}
	}
	return shared, true
}

func (e entry) same(other entry) bool      { return e.label == other.label && e.looksLike(other) }
func (e entry) looksLike(other entry) bool { return e.pen == other.pen && e.shade == other.shade }

// A legend is a table of entries. It stands above the panels, where it can hide no data.
type legend struct {
	entries   []entry
	style     text.Style
	columns   []vg.Length // widths
	rowHeight vg.Length
	size      vg.Point
}

// newLegend uses the fewest rows that fit the width.
func newLegend(entries []entry, width vg.Length) legend {
	l := legend{entries: entries, style: textStyle(smallText)}
	if len(entries) == 0 {
		return l
	}
	for _, e := range entries {
		l.style = shrunk(l.style, e.label, max(width-sampleWidth-sampleGap, sampleWidth))
		l.rowHeight = max(l.rowHeight, l.style.Height(e.label)+1)
	}
	widths := make([]vg.Length, len(entries))
	for i, e := range entries {
		widths[i] = e.sampleWidth() + sampleGap + l.style.Width(e.label) + entryGap
	}
	for rows := 1; ; rows++ {
		l.columns = make([]vg.Length, (len(entries)+rows-1)/rows)
		l.size = vg.Point{X: -entryGap, Y: vg.Length(rows)*l.rowHeight + legendGap}
		for i, w := range widths {
			if rows > 1 {
				w += sampleWidth - entries[i].sampleWidth()
			}
			l.columns[i%len(l.columns)] = max(l.columns[i%len(l.columns)], w)
		}
		for _, w := range l.columns {
			l.size.X += w
		}
		if l.size.X <= width || len(l.columns) == 1 {
			return l
		}
	}
}

// sampleWidth is the room that the entry's sample needs in a legend of one row.
func (e entry) sampleWidth() vg.Length {
	if e.shade > 0 || e.pen.Dash == NoLine {
		return sampleWidth / 2
	}
	return sampleWidth
}

// draw hangs the legend from top, as near to centre as left and right allow.
func (l legend) draw(c draw.Canvas, centre, top, left, right vg.Length) {
	start := max(left, min(centre-l.size.X/2, right-pageMargin-l.size.X))
	at := vg.Point{Y: top + l.rowHeight/2}
	for i, e := range l.entries {
		if i%len(l.columns) == 0 {
			at = vg.Point{X: start, Y: at.Y - l.rowHeight}
		}
		width := sampleWidth
		if len(l.columns) == len(l.entries) {
			width = e.sampleWidth()
		}
		e.drawSample(c, at.Add(vg.Point{X: width / 2}))
		write(c, l.style, e.label, at.Add(vg.Point{X: width + sampleGap}), text.XLeft, text.YCenter)
		at.X += l.columns[i%len(l.columns)]
	}
}

func (e entry) drawSample(c draw.Canvas, centre vg.Point) {
	half := vg.Point{X: e.sampleWidth() / 2}
	if e.shade > 0 {
		half.Y = sampleHeight / 2
		box := vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}.Path()
		fill(c, tint(e.pen.Color, e.shade), box)
		e.pen.stroke(c, box)
		return
	}
	e.pen.stroke(c, polyline([]vg.Point{centre.Sub(half), centre.Add(half)}))
	e.pen.mark(c, centre)
}
