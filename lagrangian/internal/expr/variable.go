package expr

import "math"

// AsVariable recognizes n as sign·(xⱼ − offset), with a sign of ±1.
func (b *Builder) AsVariable(n Node) (j int, sign, offset float64, ok bool) {
	sign = 1
	for b.op(n) != Var {
		args := b.arguments(n)
		if c, x, scaled := b.scaled(n); scaled && math.Abs(c) == 1 {
			sign, offset, n = c*sign, c*offset, x
		} else if b.op(n) == Sum && len(args) == 2 && b.op(args[1]) == Const {
			offset, n = offset-b.nodes[args[1]].number, args[0]
		} else {
			return 0, 0, 0, false
		}
	}
	return b.variable(n), sign, offset + 0, true // adding 0 turns −0 into 0
}
