package nb

import (
	"bytes"
	"fmt"
	"image/png"
	"reflect"
	"slices"

	"github.com/janpfeifer/gonb/gonbui"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/plots"
	"github.com/auglag/auglag/lagrangian/table"
	"github.com/auglag/auglag/lagrangian/theory"
)

// Show displays its arguments in order:
//
//   - results as a report, neighbours sharing one table;
//   - a problem as its model and sizes, neighbours as one table of sizes;
//   - figures and gonum plots as pictures;
//   - audits, findings and checks of a point as their verdict and the rows that matter, with the rest folded;
//   - tables, and anything with a method Table() *table.Table, as tables;
//   - a slice of any of these as its elements;
//   - anything else, errors included, as text. A nil error shows nothing.
//
// A table, figure or report that was made from bad input fails the cell.
func Show(values ...any) {
	for rest := flatten(values); len(rest) > 0; {
		if results := leading[*lagrangian.Result](rest); results != nil {
			unsolved.reported(results)
			display(resultsOutput(results))
			rest = rest[len(results):]
		} else if problems := leading[*lagrangian.Problem](rest); problems != nil {
			display(problemsOutput(problems))
			rest = rest[len(problems):]
		} else {
			display(outputOf(rest[0]))
			rest = rest[1:]
		}
	}
}

type tabular interface{ Table() *table.Table }

// flatten opens the slices of things that have a display of their own, and drops nil.
func flatten(values []any) (flat []any) {
	for _, value := range values {
		v := reflect.ValueOf(value)
		if v.Kind() == reflect.Slice && v.Type().Name() == "" && isRich(v.Type().Elem()) {
			for i := range v.Len() {
				flat = append(flat, flatten([]any{v.Index(i).Interface()})...)
			}
		} else if value != nil {
			flat = append(flat, value)
		}
	}
	return flat
}

func isRich(t reflect.Type) bool {
	return t.Kind() == reflect.Pointer || t.Kind() == reflect.Interface || t.Implements(reflect.TypeFor[tabular]())
}

// leading returns the values of type T with which the list begins.
func leading[T any](values []any) (run []T) {
	for _, value := range values {
		v, ok := value.(T)
		if !ok {
			break
		}
		run = append(run, v)
	}
	return run
}

func outputOf(value any) output {
	if v := reflect.ValueOf(value); v.Kind() == reflect.Pointer && v.IsNil() {
		Check(fmt.Errorf("cannot show a nil %T", value))
	}
	switch v := value.(type) {
	case *table.Table:
		return tableOutput(v)
	case *theory.RunReport:
		return auditOutput(v)
	case theory.Finding:
		return findingOutput(v)
	case *theory.PointReport:
		return pointOutput(v)
	case tabular:
		return outputOf(v.Table())
	case *plots.Figure:
		return figureOutput(v)
	case *plot.Plot:
		return figureOutput(&plots.Figure{Panels: []*plot.Plot{v}})
	case mat.Matrix:
		return output{text: fmt.Sprintf("%.6g", mat.Formatted(v, mat.Squeeze(), mat.Excerpt(matrixCorner)))}
	}
	return output{text: fmt.Sprint(value)}
}

const (
	// mostRows of a table are shown, since thousands would stall the browser.
	mostRows = 200
	// matrixCorner is how many rows and columns are shown at each end of a large matrix.
	matrixCorner = 5

	// A figure is drawn a little larger than in print, and sharp on a dense screen.
	screenDPI, pixelsPerInch = 200, 130
)

func tableOutput(t *table.Table) output {
	Check(t.Err())
	if len(t.Rows) <= mostRows {
		return output{text: t.String(), html: t.HTML()}
	}
	head := *t
	head.Rows = slices.Clip(t.Rows[:mostRows])
	return tableOutput(&head).and(remark(fmt.Sprintf("The first %d of %d rows; nb.Table exports them all.", mostRows, len(t.Rows))))
}

func figureOutput(f *plots.Figure) output {
	Check(f.Err())
	if !gonbui.IsNotebook {
		return output{text: f.String()}
	}
	screen := *f
	screen.DPI = screenDPI
	picture := Must(screen.Encode("png"))
	return output{text: f.String(), png: picture, width: Must(png.DecodeConfig(bytes.NewReader(picture))).Width * pixelsPerInch / screenDPI}
}
