package plots

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Place is where a legend stands.
type Place int

// The places. The first three are outside the panels, where a legend hides no
// data. In the corners, each panel names the series that no earlier one has.
const (
	Above Place = iota
	Below
	Right
	TopLeft
	TopRight
	BottomLeft
	BottomRight
)

func (p Place) inside() bool { return p >= TopLeft }

// cornerOf reads gonum's own fields. With none set, they ask for no corner.
func cornerOf(l plot.Legend) Place {
	switch {
	case l.Top && l.Left:
		return TopLeft
	case l.Top:
		return TopRight
	case l.Left:
		return BottomLeft
	case l.XOffs != 0 || l.YOffs != 0:
		return BottomRight
	}
	return Above
}

const (
	sampleWidth  vg.Length = 20
	sampleHeight vg.Length = 6
	sampleGap    vg.Length = 4  // between a sample and its label
	entryGap     vg.Length = 10 // between the legend's columns
	legendGap    vg.Length = 5  // between the legend and the panels
	legendInset  vg.Length = 3  // of a legend in a corner, from its frame and that from the panel's
)

// An entry names one series in the legend. Its pen draws the sample.
type entry struct {
	label string
	pen   pen
	shade float64
}

func (e entry) looksLike(other entry) bool { return e.pen == other.pen && e.shade == other.shade }

// entries lists the panel's series, those that follow a run last.
func (p *panel) entries(chosen pens) (entries []entry) {
	for _, following := range []bool{false, true} {
		for _, s := range p.series {
			e := entry{s.label, chosen[s], s.shade}
			if following {
				e.pen = s.pen(Style{})
			}
			if s.label != "" && (s.leader != nil) == following && !slices.Contains(entries, e) {
				entries = append(entries, e)
			}
		}
	}
	return entries
}

// merged joins legends, unless two of them give one label different looks or one look different labels.
func merged(legends []*legend) (shared []entry, agree bool) {
	for _, l := range legends {
		earlier := shared
		for _, e := range l.entries {
			if slices.Contains(earlier, e) {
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

// A legend is a table of entries.
type legend struct {
	entries   []entry
	place     Place
	settings  plot.Legend
	lettering lettering

	style     text.Style
	columns   []vg.Length // widths
	rowHeight vg.Length
	size      vg.Point
}

// shareLegends leaves the cells the legends in their corners, and gathers the
// others into the page's if they agree. No entry is shown twice.
func (g *page) shareLegends() {
	var cornered []entry
	var outside []*legend
	for _, inside := range []bool{true, false} {
		for _, c := range g.cells {
			l := &c.legend
			if l.place.inside() != inside {
				continue
			}
			if l.entries = slices.DeleteFunc(l.entries, func(e entry) bool { return slices.Contains(cornered, e) }); inside {
				cornered = append(cornered, l.entries...)
			} else if c.content != nil {
				outside = append(outside, l)
			}
		}
	}
	if shared, agree := merged(outside); agree && shared != nil {
		adjusted := slices.IndexFunc(outside, func(l *legend) bool { return l.settings.TextStyle.Font != textStyle(smallText).Font })
		g.legend = *outside[max(adjusted, 0)]
		g.legend.entries = shared
		for _, l := range outside {
			l.entries = nil
		}
	}
}

// arrange sets a legend above or below in the fewest rows that fit the width, and any other in one column.
func (l *legend) arrange(width vg.Length) error {
	if len(l.entries) == 0 {
		return nil
	}
	if l.place == Right {
		width /= 2
	}
	room := max(width-l.settings.ThumbnailWidth-sampleGap, sampleWidth)
	l.style = l.lettering.Style
	labels := make([]string, len(l.entries))
	for i := range l.entries {
		labels[i] = l.lettering.wrapped(l.entries[i].label, room)
		style, err := l.lettering.within(labels[i], room)
		if err != nil {
			return err
		}
		l.entries[i].label, l.style.Font.Size = labels[i], min(l.style.Font.Size, style.Font.Size)
	}
	for _, label := range labels {
		l.rowHeight = max(l.rowHeight, l.style.Height(label)+1+l.settings.Padding)
	}
	for rows := 1; ; rows++ {
		l.columns = make([]vg.Length, (len(labels)+rows-1)/rows)
		l.size = vg.Point{X: -entryGap, Y: vg.Length(rows) * l.rowHeight}
		for i, e := range l.entries {
			j := i % len(l.columns)
			l.columns[j] = max(l.columns[j], l.sampleRoom(e)+sampleGap+l.style.Width(e.label)+entryGap)
		}
		for _, w := range l.columns {
			l.size.X += w
		}
		if l.size.X <= width && l.place <= Below || len(l.columns) == 1 {
			return nil
		}
	}
}

// room returns what the legend takes beside what it explains.
func (l *legend) room() margins {
	switch {
	case len(l.entries) == 0 || l.place.inside():
		return margins{}
	case l.place == Above:
		return margins{top: l.size.Y + legendGap}
	case l.place == Below:
		return margins{bottom: l.size.Y + legendGap}
	}
	return margins{right: l.size.X + legendGap}
}

// sampleWidth is halved for an area or a marker.
func (l *legend) sampleWidth(e entry) vg.Length {
	if e.shade > 0 || e.pen.Dash == NoLine {
		return l.settings.ThumbnailWidth / 2
	}
	return l.settings.ThumbnailWidth
}

// sampleRoom is the same for all entries if they stand one above another.
func (l *legend) sampleRoom(e entry) vg.Length {
	room := l.sampleWidth(e)
	for i := 0; i < len(l.entries) && len(l.columns) < len(l.entries); i++ {
		room = max(room, l.sampleWidth(l.entries[i]))
	}
	return room
}

// box returns where the legend stands: by the area of the data, against the edge of outer.
func (l *legend) box(area, outer vg.Rectangle) vg.Rectangle {
	centre, inner := middle(area).Sub(l.size.Scale(0.5)), uniform(-2*legendInset).around(area)
	centre.X = max(outer.Min.X, min(centre.X, outer.Max.X-l.size.X))
	corner := map[Place]vg.Point{
		Above:       {X: centre.X, Y: outer.Max.Y - l.size.Y},
		Below:       {X: centre.X, Y: outer.Min.Y},
		Right:       {X: outer.Max.X - l.size.X, Y: centre.Y},
		TopLeft:     {X: inner.Min.X, Y: inner.Max.Y - l.size.Y},
		TopRight:    inner.Max.Sub(l.size),
		BottomLeft:  inner.Min,
		BottomRight: {X: inner.Max.X - l.size.X, Y: inner.Min.Y},
	}[l.place].Add(vg.Point{X: l.settings.XOffs, Y: l.settings.YOffs})
	return vg.Rectangle{Min: corner, Max: corner.Add(l.size)}
}

// check reports a legend in one column that is taller than its room.
func (l *legend) check(area, outer vg.Rectangle) error {
	if l.place.inside() {
		outer = uniform(-legendInset).around(area)
	}
	if len(l.entries) > 0 && l.place > Below && (l.size.Y > outer.Size().Y || l.size.X > outer.Size().X) {
		return fmt.Errorf("the legend of %d entries does not fit there: set it Above or Below, or enlarge the figure", len(l.entries))
	}
	return nil
}

func (l *legend) draw(c draw.Canvas, area, outer vg.Rectangle) {
	if len(l.entries) == 0 {
		return
	}
	box := l.box(area, outer)
	if l.place.inside() {
		frame := margins{legendInset, legendInset, 1, 1}.around(box).Path()
		fill(c, color.White, frame)
		pen{Color: levelInk, Dash: Solid, Width: hairlineWidth}.stroke(c, frame)
	}
	at := vg.Point{Y: box.Max.Y + l.rowHeight/2}
	for i, e := range l.entries {
		if i%len(l.columns) == 0 {
			at = vg.Point{X: box.Min.X, Y: at.Y - l.rowHeight}
		}
		l.drawSample(c, e, at.Add(vg.Point{X: l.sampleRoom(e) / 2}))
		write(c, l.style, e.label, at.Add(vg.Point{X: l.sampleRoom(e) + sampleGap}), text.XLeft, text.YCenter)
		at.X += l.columns[i%len(l.columns)]
	}
}

func (l *legend) drawSample(c draw.Canvas, e entry, centre vg.Point) {
	half := vg.Point{X: l.sampleWidth(e) / 2}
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
