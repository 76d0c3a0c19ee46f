package theory_test

import (
	"testing"

	"github.com/auglag/auglag/lagrangian/theory"
)

func BenchmarkCheck(b *testing.B) {
	for _, c := range [][2]string{
		{"small", knownCases()["cq16"][0]},
		{"chain-of-3000", chain + "s.t. loop: x[1] = x[3000];"},
		{"out-of-budget", fan(40, 15)},
	} {
		b.Run(c[0], func(b *testing.B) {
			p := model(c[1])
			for b.Loop() {
				theory.Check(p, nil, nil)
			}
		})
	}
}
