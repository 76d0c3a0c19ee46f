package plots

import (
	"cmp"
	"fmt"
	"image/color"
	"regexp"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/auglag/auglag/lagrangian/internal/mathtext/outline"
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
	size    vg.Point
	cells   []*cell
	columns int
	legend  legend // shared by the panels
}

type margins struct{ left, right, bottom, top vg.Length }

func (m margins) around(r vg.Rectangle) vg.Rectangle {
	return vg.Rectangle{Min: r.Min.Sub(vg.Point{X: m.left, Y: m.bottom}), Max: r.Max.Add(vg.Point{X: m.right, Y: m.top})}
}

func uniform(margin vg.Length) margins { return margins{margin, margin, margin, margin} }

func (f *Figure) arrange(width, height vg.Length) (*page, error) {
	g := &page{columns: min(cmp.Or(f.Columns, len(f.Panels)), len(f.Panels)), cells: f.cells()}
	if width == 0 && g.columns == 1 {
		width = ColumnWidth
	}
	g.size.X = cmp.Or(width, PageWidth)
	g.shareLegends()
	if err := g.legend.arrange(g.size.X - 2*pageMargin); err != nil {
		return nil, err
	}
	slot := g.size.X / vg.Length(g.columns)
	for _, c := range g.cells {
		c.area.Max = vg.Point{X: slot, Y: slot * naturalAspect}
		if err := c.legend.arrange(slot - 2*panelGap); err != nil {
			return nil, err
		}
	}
	g.dropRepeatedLabels()
	// Ticks and line breaks depend on the size of the areas, and that on them.
	for pass := range 3 {
		for i := 0; i < len(g.cells) && pass > 0; i++ {
			for _, s := range g.cells[i].spans() {
				s.text = s.wrapped(s.text, s.to-s.from)
			}
		}
		g.measure()
		if err := g.place(height); err != nil {
			return nil, err
		}
	}
	for _, c := range g.cells {
		if err := c.check(); err != nil {
			return nil, err
		}
	}
	return g, g.legend.check(g.areas(), g.printed())
}

var letteredTitle = regexp.MustCompile(`^\(?[a-zA-Z]\)`)

// cells gives each panel the figure's settings, or those that it brought into a Grid.
func (f *Figure) cells() []*cell {
	chosen := choosePens(f.ownPanels())
	lettered := len(f.Panels) > 1 && !f.HideLetters &&
		!slices.ContainsFunc(f.Panels, func(p *plot.Plot) bool { return letteredTitle.MatchString(p.Title.Text) })
	cells := make([]*cell, len(f.Panels))
	for i, p := range f.Panels {
		own := f.settingsOf(p)
		c := newCell(p, f.contents[p], look{pens: chosen, font: own.font})
		if lettered {
			c.letter.text = "(" + letter(i) + ")"
		}
		if c.content != nil && !own.hideLegend {
			c.legend.entries, c.legend.place = c.content.entries(chosen), cmp.Or(cornerOf(p.Legend), own.legend)
		}
		cells[i] = c
	}
	return cells
}

// dropRepeatedLabels labels an axis once along a column or a row of like axes.
func (g *page) dropRepeatedLabels() {
	for i, c := range g.cells {
		if below := i + g.columns; below < len(g.cells) && c.xLabel.text == g.cells[below].source.X.Label.Text {
			c.xLabel.text = ""
		}
		if i%g.columns > 0 && c.yLabel.text == g.cells[i-1].source.Y.Label.Text {
			c.yLabel.text = ""
		}
	}
}

// measure gives each cell the widest margins of its column and of its row.
func (g *page) measure() {
	needs := make([]margins, len(g.cells))
	for i, c := range g.cells {
		c.chooseTicks()
		needs[i] = c.needs()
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

// place gives every area the same width, and the page its height if that is zero.
func (g *page) place(height vg.Length) error {
	legend := g.legend.room()
	width := g.size.X - 2*pageMargin + panelGap - legend.right
	for _, c := range g.cells[:g.columns] {
		width -= c.room.left + c.room.right + panelGap
	}
	width /= vg.Length(g.columns)

	rows := make([]vg.Length, (len(g.cells)+g.columns-1)/g.columns)
	var natural vg.Length
	taken := 2*pageMargin + legend.top + legend.bottom - panelGap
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
	g.size.Y = cmp.Or(height, wholePoints(taken+natural))
	if !(width >= smallestPanel && g.size.Y-taken >= smallestPanel*vg.Length(len(rows))) {
		return fmt.Errorf("%.4g × %.4g points (72 to the inch) leave no room for %d panels and their labels", g.size.X, g.size.Y, len(g.cells))
	}

	corner := vg.Point{X: pageMargin, Y: g.size.Y - pageMargin - legend.top}
	for i, c := range g.cells {
		size := vg.Point{X: width, Y: rows[i/g.columns] * (g.size.Y - taken) / natural}
		c.occupy(corner.Add(vg.Point{X: c.room.left, Y: -c.room.top - size.Y}), size)
		corner.X += c.room.left + width + c.room.right + panelGap
		if (i+1)%g.columns == 0 {
			corner = vg.Point{X: pageMargin, Y: corner.Y - c.room.top - size.Y - c.room.bottom - panelGap}
		}
	}
	return nil
}

// printed returns the page within its margins.
func (g *page) printed() vg.Rectangle { return uniform(-pageMargin).around(vg.Rectangle{Max: g.size}) }

// areas returns the rectangle round the data of all panels.
func (g *page) areas() vg.Rectangle {
	return vg.Rectangle{
		Min: vg.Point{X: g.cells[0].area.Min.X, Y: g.cells[len(g.cells)-1].area.Min.Y},
		Max: vg.Point{X: g.cells[g.columns-1].area.Max.X, Y: g.cells[0].area.Max.Y},
	}
}

func (g *page) draw(canvas draw.Canvas) {
	if _, setsText := canvas.Canvas.(outline.GlyphCanvas); !setsText {
		canvas.Canvas = outlined{canvas.Canvas}
	}
	fill(canvas, color.White, canvas.Path())
	g.legend.draw(canvas, g.areas(), g.printed())
	for _, c := range g.cells {
		c.draw(canvas)
	}
}

func middle(r vg.Rectangle) vg.Point { return r.Min.Add(r.Max).Scale(0.5) }
