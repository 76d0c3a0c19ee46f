package plots

import (
	"cmp"
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	pageMargin    vg.Length = 3
	panelGap      vg.Length = 11
	smallestPanel vg.Length = 18
	legibleHeight vg.Length = 80   // narrow panels grow taller, to keep this much if they can
	naturalAspect           = 0.64 // height over width of a panel's data
	tallestAspect           = 1.05
)

// A page is a figure laid out at one size.
type page struct {
	size       vg.Point
	cells      []*cell
	columns    int
	legend     legend // shared by all the panels
	legendArea vg.Rectangle
}

// A cell is one panel on a page. The page draws titles and axis labels itself,
// because gonum centres them on the panel with its margins and not on the data.
type cell struct {
	source  *plot.Plot
	content *panel    // nil for a plot made elsewhere
	body    plot.Plot // source, without labels and with its ticks chosen
	legend  legend    // if the panels cannot share one

	xLabel, yLabel string
	area           vg.Rectangle // of the data
	top            vg.Length    // on which the title stands
	room           margins      // that its row and column leave round the area
}

type margins struct{ left, right, bottom, top vg.Length }

func (m margins) around(r vg.Rectangle) vg.Rectangle {
	return vg.Rectangle{Min: r.Min.Sub(vg.Point{X: m.left, Y: m.bottom}), Max: r.Max.Add(vg.Point{X: m.right, Y: m.top})}
}

func (f *Figure) arrange(width, height vg.Length) (*page, error) {
	g := &page{columns: min(cmp.Or(f.Columns, len(f.Panels)), len(f.Panels))}
	if width == 0 && g.columns == 1 {
		width = ColumnWidth
	}
	g.size.X = wholePoints(cmp.Or(width, PageWidth))
	slot := g.size.X / vg.Length(g.columns)
	shared, agree := f.sharedLegend()
	g.legend = newLegend(shared, g.size.X-2*pageMargin)
	for _, p := range f.Panels {
		c := &cell{source: p, content: f.contents[p], xLabel: p.X.Label.Text, yLabel: p.Y.Label.Text}
		c.area.Max = vg.Point{X: slot, Y: slot * naturalAspect}
		if !agree {
			c.legend = newLegend(f.legendOf(p), slot-2*panelGap)
		}
		g.cells = append(g.cells, c)
	}
	g.dropRepeatedLabels()
	// Ticks depend on the size of the areas, and that on the ticks' labels.
	for range 3 {
		g.measure()
		if err := g.place(height); err != nil {
			return nil, err
		}
	}
	return g, nil
}

// dropRepeatedLabels labels an axis once along a column or a row of like axes.
func (g *page) dropRepeatedLabels() {
	for i, c := range g.cells {
		if below := i + g.columns; below < len(g.cells) && c.xLabel == g.cells[below].source.X.Label.Text {
			c.xLabel = ""
		}
		if i%g.columns > 0 && c.yLabel == g.cells[i-1].source.Y.Label.Text {
			c.yLabel = ""
		}
	}
}

// measure gives each cell the widest margins of its column and of its row.
func (g *page) measure() {
	needs := make([]margins, len(g.cells))
	for i, c := range g.cells {
		c.chooseTicks()
		needs[i] = c.tickMargins()
		needs[i].left += labelHeight(c.source.Y.Label.TextStyle, c.yLabel, c.source.Y.Label.Padding)
		needs[i].bottom += labelHeight(c.source.X.Label.TextStyle, c.xLabel, c.source.X.Label.Padding)
		needs[i].top = max(needs[i].top, c.titleHeight()+c.legend.size.Y)
	}
	for i, c := range g.cells {
		c.room = margins{}
		for j, need := range needs {
			if j%g.columns == i%g.columns {
				c.room.left, c.room.right = max(c.room.left, need.left), max(c.room.right, need.right)
			}
			if j/g.columns == i/g.columns {
				c.room.bottom, c.room.top = max(c.room.bottom, need.bottom), max(c.room.top, need.top)
			}
		}
	}
}

func labelHeight(style text.Style, label string, padding vg.Length) vg.Length {
	if label == "" {
		return 0
	}
	return style.Height(label) + padding
}

func (c *cell) titleHeight() vg.Length {
	return labelHeight(c.source.Title.TextStyle, c.source.Title.Text, c.source.Title.Padding)
}

func (c *cell) chooseTicks() {
	c.body = *c.source
	c.body.Title.Text, c.body.X.Label.Text, c.body.Y.Label.Text = "", "", ""
	c.body.BackgroundColor = nil
	if c.content != nil {
		c.content.x.settle(&c.body.X, c.area.Size().X)
		c.content.y.settle(&c.body.Y, c.area.Size().Y)
	}
	c.body.DataCanvas(draw.Canvas{Rectangle: c.area}) // which mends an empty range
}

// tickMargins returns the room that gonum takes round the cell's area. That
// varies a little with the canvas, as the outermost labels overhang more or less.
func (c *cell) tickMargins() margins {
	var m margins
	for range 3 {
		outer := m.around(c.area)
		inner := c.body.DataCanvas(draw.Canvas{Rectangle: outer})
		m = margins{inner.Min.X - outer.Min.X, outer.Max.X - inner.Max.X, inner.Min.Y - outer.Min.Y, outer.Max.Y - inner.Max.Y}
	}
	return m
}

// aspect returns the area's height over its width, and whether that is required.
func (c *cell) aspect() (ratio vg.Length, fixed bool) {
	if c.content == nil || !c.content.equal {
		return naturalAspect, false
	}
	return vg.Length((c.body.Y.Max - c.body.Y.Min) / (c.body.X.Max - c.body.X.Min)), true
}

// place gives every area the same width, and the page its height if that is zero.
func (g *page) place(height vg.Length) error {
	width := g.size.X - 2*pageMargin + panelGap
	for _, c := range g.cells[:g.columns] {
		width -= c.room.left + c.room.right + panelGap
	}
	width /= vg.Length(g.columns)

	rows := make([]vg.Length, (len(g.cells)+g.columns-1)/g.columns)
	var natural vg.Length
	taken := 2*pageMargin + g.legend.size.Y - panelGap
	for r := range rows {
		row := g.cells[r*g.columns : min((r+1)*g.columns, len(g.cells))]
		for _, c := range row {
			ratio, fixed := c.aspect()
			if !fixed {
				ratio = max(ratio, legibleHeight/width)
			}
			rows[r] = max(rows[r], smallestPanel, width*min(ratio, tallestAspect))
		}
		natural += rows[r]
		taken += row[0].room.top + row[0].room.bottom + panelGap
	}
	g.size.Y = wholePoints(cmp.Or(height, taken+natural))
	if !(width >= smallestPanel && g.size.Y-taken >= smallestPanel*vg.Length(len(rows))) {
		return fmt.Errorf("%g × %g points (72 to the inch) leave no room for %d panels and their labels", g.size.X, g.size.Y, len(g.cells))
	}

	corner := vg.Point{X: pageMargin, Y: g.size.Y - pageMargin - g.legend.size.Y}
	for i, c := range g.cells {
		size := vg.Point{X: width, Y: rows[i/g.columns] * (g.size.Y - taken) / natural}
		c.occupy(corner.Add(vg.Point{X: c.room.left, Y: -c.room.top - size.Y}), size)
		corner.X += c.room.left + width + c.room.right + panelGap
		if (i+1)%g.columns == 0 {
			corner = vg.Point{X: pageMargin, Y: corner.Y - c.room.top - size.Y - c.room.bottom - panelGap}
		}
	}
	g.legendArea.Min = vg.Point{X: g.cells[0].area.Min.X, Y: g.size.Y - pageMargin - g.legend.size.Y}
	g.legendArea.Max = vg.Point{X: g.cells[g.columns-1].area.Max.X, Y: g.size.Y - pageMargin}
	return nil
}

// occupy centres the cell's area in the given rectangle.
func (c *cell) occupy(corner, size vg.Point) {
	used := size
	if ratio, fixed := c.aspect(); fixed {
		used = vg.Point{X: min(size.X, size.Y/ratio), Y: min(size.Y, size.X*ratio)}
		used = vg.Point{X: max(used.X, 1), Y: max(used.Y, 1)}
	}
	c.area.Min = corner.Add(size.Sub(used).Scale(0.5))
	c.area.Max = c.area.Min.Add(used)
	if c.top = corner.Y + size.Y; c.top-c.area.Max.Y > panelGap {
		c.top = c.area.Max.Y // too far below its row's titles to join them
	}
}

func (g *page) draw(canvas draw.Canvas) {
	canvas.Canvas = outlined{canvas.Canvas}
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	g.legend.draw(canvas, middle(g.legendArea).X, g.legendArea.Max.Y, 0, g.size.X)
	for _, c := range g.cells {
		c.draw(canvas)
	}
}

func (c *cell) draw(canvas draw.Canvas) {
	p, centre, outer := c.source, middle(c.area), c.room.around(c.area)
	if p.BackgroundColor != nil && p.BackgroundColor != color.White {
		canvas.SetColor(p.BackgroundColor)
		canvas.Fill(outer.Path())
	}
	c.body.Draw(draw.Canvas{Canvas: canvas.Canvas, Rectangle: c.tickMargins().around(c.area)})

	// over centres a label on the area, shifting or shrinking it to stay in the cell.
	over := func(style text.Style, label string, y vg.Length) {
		style = shrunk(style, label, outer.Size().X)
		half := style.Width(label) / 2
		write(canvas, style, label, vg.Point{X: min(max(centre.X, outer.Min.X+half), outer.Max.X-half), Y: y}, text.XCenter, text.YBottom)
	}
	over(p.Title.TextStyle, p.Title.Text, c.top+p.Title.Padding)
	over(p.X.Label.TextStyle, c.xLabel, outer.Min.Y)
	c.legend.draw(canvas, centre.X, c.top+c.titleHeight()+c.legend.size.Y, outer.Min.X, outer.Max.X)

	upright := shrunk(p.Y.Label.TextStyle, c.yLabel, c.area.Size().Y+2*min(c.room.top, c.room.bottom)+panelGap/2)
	upright.Rotation += math.Pi / 2
	write(canvas, upright, c.yLabel, vg.Point{X: outer.Min.X, Y: centre.Y}, text.XCenter, text.YTop)
}

func middle(r vg.Rectangle) vg.Point { return r.Min.Add(r.Max).Scale(0.5) }

// shrunk returns the style, made smaller if the label would be longer than room.
func shrunk(style text.Style, label string, room vg.Length) text.Style {
	if width := style.Width(label); width > room {
		style.Font.Size *= room / width
	}
	return style
}

// write aligns a label's box on a point. gonum's own alignment is off by the descent.
func write(c draw.Canvas, style text.Style, label string, at vg.Point, x text.XAlignment, y text.YAlignment) {
	if label != "" {
		style.XAlign, style.YAlign = x, y
		c.FillText(style, at.Add(polar(style.FontExtents().Descent, style.Rotation+math.Pi/2)), label)
	}
}
