package plots

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/auglag/auglag/lagrangian/internal/mathtext"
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

	contents map[*plot.Plot]*panel // of the panels that New made
	err      error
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
// row. The panels share one legend unless their legends disagree.
func Grid(columns int, figures ...*Figure) *Figure {
	grid := &Figure{Columns: columns, contents: map[*plot.Plot]*panel{}}
	for i, f := range figures {
		if f == nil {
			return failed(fmt.Errorf("figure %d of the grid is nil", i+1))
		}
		grid.err = cmp.Or(grid.err, f.err)
		grid.Panels = append(grid.Panels, f.Panels...)
		for _, p := range f.Panels {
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
		if _, ours := f.contents[p]; !ours {
			continue
		}
		if err := checkLabels(p.Title.Text, p.X.Label.Text, p.Y.Label.Text); err != nil {
			return err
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
	for _, p := range f.Panels {
		axes := plainText(" against ", p.Y.Label.Text, p.X.Label.Text)
		panels = append(panels, plainText(": ", p.Title.Text, Literal(axes)))
		for _, e := range f.legendOf(p) {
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
