package nlp

import "fmt"

// Pair is a complementarity condition 0 ≤ G ⊥ H ≥ 0. The rows and bounds of its
// Model already state it, as G ≥ 0, H ≥ 0 and GH ≤ 0, so a method may ignore it.
//
// The mixed condition l ≤ e ≤ u ⊥ F, with l < u both finite, is two Mixed pairs
// in succession: G = e − l with H = F, and then G = u − e with H = −F. There F is
// free, and each product keeps the other pair's H ≥ 0 wherever its own G > 0. So
// near any point, the pair with the smaller G states the whole condition, and
// the other's product is its sign row.
type Pair struct {
	G, H    Member
	Product int // the row GH ≤ 0
	Mixed   bool
}

// Member is G or H of a Pair: Sign·(v − Offset), where v is a row or a variable.
// A variable serves only if its declared bounds keep the member's sign, or if it
// is the F of a mixed condition.
type Member struct {
	Index      int
	IsVariable bool
	Sign       float64 // ±1
	Offset     float64
}

// At returns the member's value at the point x, where the rows have the values c.
func (m Member) At(x, c []float64) float64 {
	if m.IsVariable {
		return m.Sign * (x[m.Index] - m.Offset)
	}
	return m.Sign * (c[m.Index] - m.Offset)
}

// KeepSigns tightens a new box, in place, so that it still keeps the signs of the Pairs' variables.
func (m *Model) KeepSigns() error {
	for _, pair := range m.Pairs {
		for k, member := range [...]Member{pair.G, pair.H} {
			if !member.IsVariable || k == 1 && pair.Mixed {
				continue
			}
			j := member.Index
			if member.Sign > 0 {
				m.Lower[j] = max(m.Lower[j], member.Offset)
			} else {
				m.Upper[j] = min(m.Upper[j], member.Offset)
			}
			if m.Lower[j] > m.Upper[j] {
				return fmt.Errorf("the bounds on %s leave it no value that %s allows", m.Variables[j], m.Rows[pair.Product])
			}
		}
	}
	return nil
}
