package expr

// Mod returns x − y·trunc(x/y), which has the sign of x.
func (b *Builder) Mod(x, y Node) Node { return b.Sub(x, b.Mul(y, b.Unary(Trunc, b.Div(x, y)))) }

// Piecewise returns the continuous function of x that is 0 at zero, with the
// given increasing breakpoints bₖ and one more slope sₖ:
//
//	s₀(x − zero) + Σ (sₖ₊₁ − sₖ)(max(x, bₖ) − max(zero, bₖ)).
func (b *Builder) Piecewise(x Node, breakpoints, slopes []float64, zero float64) Node {
	terms := []Node{b.Mul(b.Const(slopes[0]), b.Sub(x, b.Const(zero)))}
	for k, at := range breakpoints {
		beyond := b.Sub(b.Binary(Max, x, b.Const(at)), b.Const(max(zero, at)))
		terms = append(terms, b.Mul(b.Const(slopes[k+1]-slopes[k]), beyond))
	}
	return b.Sum(terms...)
}
