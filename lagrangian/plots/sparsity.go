package plots

import (
	"fmt"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Sparsity draws where the Jacobian of the constraints and the Hessian of the
// Lagrangian can be nonzero. In a large matrix one mark stands for a block of
// entries. A Hessian too large to list is left blank, and its title says so.
func Sparsity(p *lagrangian.Problem) *Figure {
	const mostEntries = 2e7
	m, err := modelOf(p)
	if err != nil {
		return failed(err)
	}
	n, rows := m.Dims()
	hessian := matrix{rows: n, columns: n, symmetric: true}
	title := fmt.Sprintf("Hessian: up to %s entries, not drawn", number(float64(m.Functions.HessianSize())))
	if m.Functions.HessianSize() <= mostEntries {
		hessian.pattern = m.Functions.HessianPattern()
		title = fmt.Sprintf("Hessian: %d in the lower triangle", len(hessian.pattern.Column))
	}
	if rows == 0 {
		return hessian.figure(title, "variable")
	}
	jacobian := matrix{pattern: m.Functions.JacobianPattern(), rows: rows, columns: n}
	return Grid(2, jacobian.figure(fmt.Sprintf("Jacobian: %d entries", len(jacobian.pattern.Column)), "constraint"), hessian.figure(title, "variable"))
}

// A matrix is the layer of Sparsity.
type matrix struct {
	pattern       *nlp.Pattern
	rows, columns int
	symmetric     bool
}

func (m matrix) figure(title, rowLabel string) *Figure {
	return New(Axes{
		Title: title, Equal: m.rows <= m.columns && m.columns <= 3*m.rows,
		X: Axis{Label: "variable", Min: 0.5, Max: float64(m.columns) + 0.5},
		Y: Axis{Label: rowLabel, Min: 0.5, Max: float64(m.rows) + 0.5, Reversed: true},
	}, m)
}

func (m matrix) addTo(p *panel) error {
	const mostBlocks, fewBlocks, gap = 200, 40, 0.08
	p.noGrid = true
	if m.pattern == nil {
		return nil
	}
	high, wide := min(m.rows, mostBlocks), min(m.columns, mostBlocks)
	filled := make([]bool, high*wide)
	for i := range m.rows {
		for _, j := range m.pattern.Row(i) {
			a, b := i*high/m.rows, j*wide/m.columns
			filled[a*wide+b] = true
			if m.symmetric {
				filled[b*wide+a] = true
			}
		}
	}
	// A small matrix shows each entry apart; a large one joins neighbours in a row.
	inset := 0.0
	if max(high, wide) <= fewBlocks {
		inset = gap
	}
	corner := func(a, b float64) xy {
		return xy{0.5 + b*float64(m.columns)/float64(wide), 0.5 + a*float64(m.rows)/float64(high)}
	}
	var blocks [][]xy
	for k := 0; k < len(filled); k++ {
		if !filled[k] {
			continue
		}
		a, first := float64(k/wide), float64(k%wide)
		for inset == 0 && (k+1)%wide > 0 && filled[k+1] {
			k++
		}
		blocks = append(blocks, rectangle(corner(a+inset, first+inset), corner(a+1-inset, float64(k%wide)+1-inset)))
	}
	p.at(areaDepth, func(s *scene) { s.areas(Pen(0).Color, blocks) })
	return nil
}
