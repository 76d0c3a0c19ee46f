package plots

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/mathtext"
)

// Restyle changes the look of the series with the given label, in every panel,
// and returns f. Fields of the style that are zero keep what they were. A label
// can be given as it was written or as [Figure.String] shows it; the empty label
// stands for the series that have none.
func (f *Figure) Restyle(label string, style Style) *Figure {
	return f.edit("restyle", label, func(found []*series) error {
		var drawn parts
		for _, s := range found {
			drawn |= s.parts
		}
		switch {
		case style.Color != nil:
		case drawn&lines == 0 && style.Dash != 0:
			return errors.New("it has no line to dash")
		case drawn&markers == 0 && (style.Marker != 0 || style.Radius != 0):
			return errors.New("it has no markers")
		}
		for _, s := range found {
			s.restyled = style.over(s.restyled)
		}
		return style.check()
	})
}

// Rename changes a label of the legend, in every panel, and returns f. The
// series keeps its look. An empty new label takes it out of the legend.
func (f *Figure) Rename(label, newLabel string) *Figure {
	return f.edit("rename", label, func(found []*series) error {
		for _, s := range found {
			s.label = newLabel
		}
		return checkLabels(newLabel)
	})
}

// edit keeps its error in a panel too, so that it is reported after f.Panel(i).Restyle(…).
func (f *Figure) edit(verb, label string, change func([]*series) error) *Figure {
	if f == nil || f.err != nil {
		return f
	}
	var found []*series
	var labels []string
	for _, p := range f.ownPanels() {
		for _, s := range p.series {
			if s.answersTo(label) {
				found = append(found, s)
			}
			if quoted := "`" + s.label + "`"; s.label != "" && !slices.Contains(labels, quoted) {
				labels = append(labels, quoted)
			}
		}
	}
	err := fmt.Errorf("there is no such series; the labels are: %s", cmp.Or(strings.Join(labels, ", "), "none"))
	if found != nil {
		err = change(found)
	}
	if err != nil {
		f.err = fmt.Errorf("cannot %s `%s`: %w", verb, label, err)
		for _, p := range f.ownPanels() {
			p.err = f.err
		}
	}
	return f
}

func (s *series) answersTo(label string) bool {
	if label == "" {
		return s.original == "" && s.housePen
	}
	names := []string{s.label, s.original, plainText("", s.label)}
	return slices.Contains(names, label) || slices.Contains(names, mathtext.MethodLabel(label))
}
