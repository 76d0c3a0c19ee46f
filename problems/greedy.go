package problems

import (
	"fmt"
	"math"
)

const thesis = "A. L. M. Martinez, Método Lagrangiano Aumentado Regularizado para problemas com Voracidade, Unicamp, 2009"

// greedy lists the problems whose augmented Lagrangian can be unbounded below.
func greedy() []Entry {
	const section32, ours = thesis + ", §3.2", "written for this project"
	entry := func(name, title, source string, optimum float64) Entry {
		return Entry{Name: "greedy-" + name, Title: title, Group: "greedy", Source: source, Optimum: optimum, OptimumNote: "global"}
	}
	sixth := entry("6", "log cos on the unit ball", section32, math.Log(math.Cos(1)))
	sixth.OptimumNote = "global; the thesis reports −0.5008356, a KKT point that is not a minimizer"
	return []Entry{
		entry("cubic", "x³ with x ≥ 0", thesis+", §2.1", 0),
		entry("1", "a sum of cubes with x ≥ 0", section32, 0),
		entry("2", "the largest box, through squared sines", section32, -3.456),
		entry("3", "−x₁x₂³ on a curve", section32, -30.35488233),
		entry("4", "an exponential on a cubic curve", section32, -22.84860456),
		entry("5", "an eighth power on the unit ball", section32, -7.071075812),
		sixth,
		entry("bilinear", "bilinear pairs with fixed sums", ours, -192.5),
		entry("expball", "the exponential of a sum on the unit ball", ours, -math.Exp(math.Sqrt(30))),
		entry("product5", "the largest product for a given sum", ours, -32),
		entry("quartbox", "a concave quartic on a box of general constraints", ours, -400),
		entry("quintic", "x⁵ with x ≥ 1", ours, 1),
		entry("saddle", "an indefinite quadratic, convex on its feasible line", ours, -300.0/7),
		entry("saturate", "a disc written with a bounded function", ours, -5),
	}
}

// inverseDistance lists the family on which the thesis compares Algencan with RAlgencan.
func inverseDistance() (entries []Entry) {
	lowest := []float64{32.716949, 150.88157, 359.60395, 660.67528, 1055.1823, 1543.8304, 2127.1009, 2805.3559, 3579.1277, 4448.3506}
	for i, optimum := range lowest {
		points := 10 * (i + 1)
		entries = append(entries, Entry{
			Name: fmt.Sprintf("inverse-distance-%d", points), Title: fmt.Sprintf("%d charges in the unit ball", points),
			Group: "inverse-distance", Source: thesis + ", §3.2", model: "inverse-distance",
			Params: map[string]float64{"p": float64(points)}, Optimum: optimum, OptimumNote: "the lowest local minimum found",
		})
	}
	return entries
}
