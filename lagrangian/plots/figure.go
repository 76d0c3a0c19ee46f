package plots

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/auglag/auglag/lagrangian/internal/mathtext"
	"github.com/auglag/auglag/lagrangian/internal/mathtext/outline"
)

// Widths of a journal's column and of a page's text.
const (
	ColumnWidth = 86 * vg.Millimeter
	PageWidth   = 160 * vg.Millimeter
)

// A Figure is one or more panels under a legend. Its fields and its panels may
// be adjusted until it is drawn. Text keeps its size whatever the figure's, so
// make a figure as wide as it will be printed.
type Figure struct {
	Panels  []*plot.Plot // row by row
	Columns int          // panels in a row; 0 means all

	// Width defaults to ColumnWidth for one column of panels and PageWidth for
	// more. Height defaults to what gives the panels their natural shape.
	Width, Height vg.Length

	DPI        int // of a PNG; 0 means 300
	HideLegend bool

	// Font is that of all text. With no Size, labels have 9 points, ticks and the
	// legend 8, and a long label shrinks a little. With no other field the typeface
	// is Latin Modern; the Variants "Sans" and "Serif" match Arial and Times.
	Font        font.Font
	Legend      Place
	HideLetters bool // several panels are otherwise lettered (a), (b), …

	contents map[*plot.Plot]*panel   // of the panels that New made
	brought  map[*plot.Plot]settings // by the panels of a Grid, from their own figures
	err      error
}

// settings are those of a figure that its panels take with them into a Grid.
type settings struct {
	font       font.Font
	legend     Place
	hideLegend bool
}

// settingsOf returns the figure's settings, and those that the panel brought where it has none.
func (f *Figure) settingsOf(p *plot.Plot) settings {
	own := f.brought[p]
	return settings{overFont(f.Font, own.font), cmp.Or(f.Legend, own.legend), f.HideLegend || own.hideLegend}
}

// ownPanels returns the contents of the panels that New made.
func (f *Figure) ownPanels() (panels []*panel) {
	for _, p := range f.Panels {
		if content, ok := f.contents[p]; ok {
			panels = append(panels, content)
		}
	}
	return panels
}

// New returns a figure of one panel.
func New(axes Axes, layers ...Layer) *Figure {
	p, err := newPanel(axes)
	if err != nil {
		return failed(err)
	}
	f := &Figure{Panels: []*plot.Plot{p.plot}, contents: map[*plot.Plot]*panel{p.plot: p}}
	return f.Add(layers...)
}

func failed(err error) *Figure { return &Figure{err: err} }

// Add draws more layers on each of f's panels, widening the axes that were
// left to fit the data, and returns f.
func (f *Figure) Add(layers ...Layer) *Figure {
	if f == nil {
		return nil
	}
	for i, p := range f.Panels {
		if f.err != nil {
			break
		}
		if content, ok := f.contents[p]; ok {
			f.err = content.add(layers)
		} else {
			f.err = fmt.Errorf("panel %d was not made by this package, so it takes no layers", i+1)
		}
	}
	return f
}

// Grid returns a figure with the panels of all the given figures, so many to a
// row. The panels share one legend unless their legends disagree. They keep their
// figures' Font, Legend and HideLegend until the grid is given its own, but the
// grid alone decides their size.
func Grid(columns int, figures ...*Figure) *Figure {
	grid := &Figure{Columns: columns, contents: map[*plot.Plot]*panel{}, brought: map[*plot.Plot]settings{}}
	for i, f := range figures {
		if f == nil {
			return failed(fmt.Errorf("figure %d of the grid is nil", i+1))
		}
		grid.err = cmp.Or(grid.err, f.err)
		grid.Panels = append(grid.Panels, f.Panels...)
		grid.DPI, grid.HideLetters = cmp.Or(grid.DPI, f.DPI), grid.HideLetters || f.HideLetters
		for _, p := range f.Panels {
			grid.brought[p] = f.settingsOf(p)
			if content, ok := f.contents[p]; ok {
				grid.contents[p] = content
			}
		}
	}
	return grid
}

// Panel returns f.Panels[i] as a figure of its own, with its legend.
func (f *Figure) Panel(i int) *Figure {
	one := Grid(1, f)
	if one.err != nil {
		return one
	}
	if i < 0 || i >= len(one.Panels) {
		return failed(fmt.Errorf("there is no panel %d: the figure has %d, counted from 0", i, len(one.Panels)))
	}
	one.Panels = one.Panels[i : i+1]
	return one
}

// Literal returns the label that shows text as it is, even if it has dollar
// signs or backslashes.
func Literal(text string) string { return mathtext.Escape(mathtext.Printable(text)) }

// Err reports what keeps f from being drawn: bad input to its constructor or
// to Add, a label that does not parse, or a field out of range.
func (f *Figure) Err() error {
	if err := f.check(); err != nil {
		return fmt.Errorf("plots: %w", err)
	}
	return nil
}

// Limits that keep a slip, such as a width in pixels, from exhausting memory.
const (
	maxSide   = 200 * vg.Inch
	maxPixels = 2e8
)

func (f *Figure) check() error {
	switch {
	case f == nil:
		return errors.New("the figure is nil")
	case f.err != nil:
		return f.err
	case len(f.Panels) == 0:
		return errors.New("the figure has no panels")
	case slices.Contains(f.Panels, nil):
		return fmt.Errorf("panel %d is nil", slices.Index(f.Panels, nil)+1)
	case f.Columns < 0 || f.DPI < 0:
		return fmt.Errorf("neither Columns (%d) nor DPI (%d) may be negative", f.Columns, f.DPI)
	case !(0 <= f.Width && f.Width <= maxSide && 0 <= f.Height && f.Height <= maxSide):
		return fmt.Errorf("the size %g × %g points is out of range", f.Width, f.Height)
	}
	for _, p := range f.Panels {
		own := f.settingsOf(p)
		if own.legend < Above || own.legend > BottomRight {
			return fmt.Errorf("there is no place %d for a legend", own.legend)
		}
		fonts := []font.Font{own.font}
		if content, ours := f.contents[p]; ours {
			if err := cmp.Or(content.err, checkLabels(p.Title.Text, p.X.Label.Text, p.Y.Label.Text)); err != nil {
				return err
			}
			fonts = append(fonts, p.Title.TextStyle.Font, p.Legend.TextStyle.Font,
				p.X.Label.TextStyle.Font, p.Y.Label.TextStyle.Font, p.X.Tick.Label.Font, p.Y.Tick.Label.Font)
		}
		for _, used := range fonts {
			if err := cmp.Or(checkSize(used.Size), outline.Check(used)); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkLabels(labels ...string) error {
	for _, label := range labels {
		for line := range strings.SplitSeq(label, "\n") {
			if _, err := mathtext.Parse(line); err != nil {
				return err
			}
		}
	}
	return nil
}

// String describes the figure in one line, for a reader who cannot see it.
func (f *Figure) String() string {
	if err := f.Err(); err != nil {
		return err.Error()
	}
	var panels, series []string
	for _, c := range f.cells() {
		p := c.source
		axes := plainText(" against ", p.Y.Label.Text, p.X.Label.Text)
		panels = append(panels, plainText(": ", p.Title.Text, Literal(axes)))
		for _, e := range c.legend.entries {
			if !slices.Contains(series, e.label) {
				series = append(series, e.label)
			}
		}
	}
	description := "Figure. " + strings.Join(slices.DeleteFunc(panels, func(s string) bool { return s == "" }), "; ")
	if len(series) > 0 {
		description += " (" + plainText(", ", series...) + ")"
	}
	return strings.TrimSpace(description)
}

// plainText joins the labels that are not blank, as Unicode.
func plainText(separator string, labels ...string) string {
	var parts []string
	for _, label := range labels {
		if l, err := mathtext.Parse(label); err == nil && label != "" {
			parts = append(parts, l.Unicode())
		}
	}
	return strings.Join(parts, separator)
}
