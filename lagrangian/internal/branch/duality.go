package branch

import (
	"context"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// BoundByDuality bounds the Lagrangian with multipliers y over the first box. By
// weak duality that bounds the problem. If x is a KKT point with y and the
// Lagrangian is convex, the gap closes, however many rows there are.
func (s *Search) BoundByDuality(ctx context.Context, x, y []float64) {
	if s.root.IsEmpty() || len(y) == 0 {
		return
	}
	b, f, rows := s.stated.Program.Rebuild()
	terms := []expr.Node{f}
	for i, allowed := range s.stated.ranges(s.value)[:len(y)] {
		side := allowed.Hi
		if y[i] < 0 {
			side = allowed.Lo
		}
		if _, constant := b.Value(rows[i]); nlp.Finite(y[i], side) && !constant {
			terms = append(terms, b.Mul(b.Const(y[i]), b.Sum(rows[i], b.Const(-side))))
		}
	}
	dual := New(&Problem{Program: b.Compile(len(x), b.Sum(terms...), nil), Box: s.root}, Options{})
	x = slices.Clone(x)
	for j := range x {
		x[j] = clamp(x[j], s.root[j])
	}
	dual.Offer(x)
	dual.Run(ctx, 0, Budget{Boxes: 1, Work: deriveWork})
	s.proved, s.work = max(s.proved, dual.Bound()), s.work+dual.work
}
