package plots

import (
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A cell is one panel on a page. The page draws titles and axis labels itself,
// because gonum centres them on the panel with its margins and not on the data.
type cell struct {
	source  *plot.Plot
	content *panel    // nil for a plot made elsewhere
	body    plot.Plot // source, without labels and with its ticks chosen
	look    look
	legend  legend // in a corner, or if the panels cannot share one

	letter, title, xLabel, yLabel caption
	xTicks, yTicks                lettering

	area vg.Rectangle // of the data
	top  vg.Length    // on which the title stands
	room margins      // that its row and column leave round the area
	slot vg.Rectangle // its share of the page
}

// A look is what a figure decides for a panel's layers. It reaches them as the
// TextHandler of the plot that gonum passes to its plotters.
type look struct {
	text.Handler
	pens pens
	font font.Font
}

// A caption is a title or an axis label.
type caption struct {
	lettering
	text     string
	padding  vg.Length
	position float64 // along its side of the area, from −1 to 1
}

func (c caption) height() vg.Length {
	if c.text == "" {
		return 0
	}
	return c.Height(c.text) + c.padding
}

func newCell(p *plot.Plot, content *panel, l look) *cell {
	lettered := func(style text.Style, house vg.Length) lettering {
		if content == nil { // gonum's own styles are nobody's choice
			house = style.Font.Size
			if face := font.From(l.font, 0); face != (font.Font{}) {
				style.Font, style.Handler = font.From(face, house), textStyle(0).Handler
			}
		}
		return newLettering(style, house, l.font)
	}
	return &cell{
		source: p, content: content, look: l,
		legend: legend{settings: p.Legend, lettering: lettered(p.Legend.TextStyle, smallText)},
		letter: caption{lettering: newLettering(textStyle(normalText), normalText, l.font), padding: p.Title.Padding},
		title:  caption{lettered(p.Title.TextStyle, normalText), p.Title.Text, p.Title.Padding, float64(-2*p.Title.TextStyle.XAlign - 1)},
		xLabel: caption{lettered(p.X.Label.TextStyle, normalText), p.X.Label.Text, p.X.Label.Padding, p.X.Label.Position},
		yLabel: caption{lettered(p.Y.Label.TextStyle, normalText), p.Y.Label.Text, p.Y.Label.Padding, p.Y.Label.Position},
		xTicks: lettered(p.X.Tick.Label, smallText), yTicks: lettered(p.Y.Tick.Label, smallText),
	}
}

func (c *cell) titleHeight() vg.Length { return max(c.title.height(), c.letter.height()) }

func (c *cell) chooseTicks() {
	c.body = *c.source
	c.body.Title.Text, c.body.X.Label.Text, c.body.Y.Label.Text = "", "", ""
	c.body.X.Tick.Label, c.body.Y.Tick.Label, c.body.Legend.TextStyle = c.xTicks.Style, c.yTicks.Style, c.legend.lettering.Style
	c.body.BackgroundColor = nil
	if c.content != nil {
		c.look.Handler = c.source.TextHandler
		c.body.TextHandler = c.look
		c.content.x.settle(&c.body.X, c.area.Size().X)
		c.content.y.settle(&c.body.Y, c.area.Size().Y)
	}
	c.body.DataCanvas(draw.Canvas{Rectangle: c.area}) // which mends an empty range
}

// needs returns the room that the cell's ticks, labels and legend take round its area.
func (c *cell) needs() margins {
	m, legend := c.tickMargins(), c.legend.room()
	m.left += c.yLabel.height()
	m.right += legend.right
	m.bottom += c.xLabel.height() + legend.bottom
	m.top = max(m.top, c.titleHeight()+legend.top)
	return m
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
	c.slot = c.room.around(vg.Rectangle{Min: corner, Max: corner.Add(size)})
}

// letterLeft is where the letter begins: over the y axis's label, or farther out if the title needs the room.
func (c *cell) letterLeft() vg.Length {
	left := middle(c.area).X - c.title.Width(c.title.text)/2 - c.letter.Width(c.letter.text) - sampleGap
	return max(c.slot.Min.X, min(c.area.Min.X-c.room.left, left))
}

// A span is the stretch of a side of the cell that a caption may take.
type span struct {
	*caption
	from, to vg.Length
}

// spans returns those of the title, the x label and the y label.
func (c *cell) spans() [3]span {
	title := span{&c.title, c.slot.Min.X, c.slot.Max.X}
	overhang := min(c.room.top, c.room.bottom) + panelGap/4
	upright := span{&c.yLabel, c.slot.Min.Y + c.room.bottom - overhang, c.slot.Max.Y - c.room.top + overhang}
	if c.letter.text != "" {
		title.from = c.letterLeft() + c.letter.Width(c.letter.text) + sampleGap
		upright.from, upright.to = c.slot.Min.Y, c.top+c.titleHeight()-c.letter.height()
	}
	return [3]span{title, {&c.xLabel, c.slot.Min.X, c.slot.Max.X}, upright}
}

// place returns the caption's style and its middle, as near to its position between low and high as the span allows.
func (s span) place(low, high vg.Length) (text.Style, vg.Length) {
	style, _ := s.within(s.text, s.to-s.from) // check has reported the error
	half := style.Width(s.text) / 2
	wanted := (low+high)/2 + vg.Length(s.position)*max(0, (high-low)/2-half)
	return style, min(max(wanted, s.from+half), s.to-half)
}

// check reports what does not fit at the size that was asked for.
func (c *cell) check() error {
	var errs []error
	for _, s := range c.spans() {
		_, err := s.within(s.text, s.to-s.from)
		errs = append(errs, err)
	}
	if c.xTicks.fixed && c.body.X.Tick.Label.Font != c.xTicks.Font || c.yTicks.fixed && c.body.Y.Tick.Label.Font != c.yTicks.Font {
		errs = append(errs, fmt.Errorf("the names along an axis do not fit at %g points: enlarge the figure", c.xTicks.Font.Size))
	}
	return cmp.Or(errors.Join(errs...), c.legend.check(c.area, c.slot))
}

func (c *cell) draw(canvas draw.Canvas) {
	outer := c.room.around(c.area)
	if background := c.source.BackgroundColor; background != nil && background != color.White {
		fill(canvas, background, outer.Path())
	}
	c.body.Draw(draw.Canvas{Canvas: canvas.Canvas, Rectangle: c.tickMargins().around(c.area)})

	spans := c.spans()
	style, x := spans[0].place(c.area.Min.X, c.area.Max.X)
	write(canvas, style, c.title.text, vg.Point{X: x, Y: c.top + c.title.padding}, text.XCenter, text.YBottom)
	write(canvas, c.letter.Style, c.letter.text, vg.Point{X: c.letterLeft(), Y: c.top + c.titleHeight()}, text.XLeft, text.YTop)
	style, x = spans[1].place(c.area.Min.X, c.area.Max.X)
	write(canvas, style, c.xLabel.text, vg.Point{X: x, Y: outer.Min.Y + c.legend.room().bottom}, text.XCenter, text.YBottom)
	style, y := spans[2].place(c.area.Min.Y, c.area.Max.Y)
	style.Rotation += math.Pi / 2
	write(canvas, style, c.yLabel.text, vg.Point{X: outer.Min.X, Y: y}, text.XCenter, text.YTop)

	outer.Min.X, outer.Max.X, outer.Max.Y = c.slot.Min.X, c.slot.Max.X, c.top+c.titleHeight()+c.legend.room().top
	c.legend.draw(canvas, c.area, outer)
}
