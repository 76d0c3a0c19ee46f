package problems

import "math"

// classic lists small problems that the literature uses to try and to teach methods.
func classic() []Entry {
	const exact, textbook = "global, in closed form", "classical"
	entry := func(name, title, source string, optimum float64, note string) Entry {
		return Entry{Name: name, Title: title, Group: "classic", Source: source, Optimum: optimum, OptimumNote: note}
	}
	const rosenbrock = "H. H. Rosenbrock, The Computer Journal 3, 1960"
	return []Entry{
		entry("rosenbrock", "the curved valley", rosenbrock, 0, exact),
		entry("post-office", "the largest parcel that can be posted", rosenbrock, 3456, exact),
		entry("rosen-suzuki", "a convex quadratic over three quadratic sets",
			"J. B. Rosen and S. Suzuki, Communications of the ACM 8, 1965", -44, exact),
		entry("bracken-mccormick", "the nearest point on a chord of an ellipse",
			"J. Bracken and G. P. McCormick, Selected Applications of Nonlinear Programming, 1968", 9-23*math.Sqrt(7)/8, exact),
		entry("maratos", "a circle on which merit functions reject Newton's step",
			"M. J. D. Powell, Convergence properties of algorithms for nonlinear optimization, SIAM Review 28, 1986", -1, exact),
		entry("waechter-biegler", "a start from which many interior methods stall",
			"A. Wächter and L. T. Biegler, Mathematical Programming 88, 2000", 1, exact),
		entry("klee-minty", "the simplex method's worst cube",
			"V. Klee and G. J. Minty, How good is the simplex algorithm?, 1972", 3125, exact),
		entry("small-hexagon", "the largest hexagon of diameter 1",
			"R. L. Graham, Journal of Combinatorial Theory A 18, 1975", 0.674981443, "global, as Graham proved"),
		entry("loaded-die", "the die of greatest entropy with mean 4.5",
			"E. T. Jaynes, Brandeis lectures, 1962", 1.61358109815, "global, from the root of one equation"),
		entry("pooling", "blending crudes through a shared pool",
			"C. A. Haverly, ACM SIGMAP Bulletin 25, 1978", 400, "global; 100 and 0 are local"),
		entry("three-bar-truss", "the lightest truss of three bars",
			"after L. A. Schmit, Structural design by systematic synthesis, 1960", 100*(math.Sqrt2+math.Sqrt(1.5)), exact),
		entry("rayleigh", "the lowest mode of a string of beads", textbook, 2-2*math.Cos(math.Pi/11), exact),
		entry("fermat-point", "the point nearest to a triangle's corners", textbook, math.Sqrt(25+12*math.Sqrt(3)), exact),
		entry("dido", "the most land behind a fence of 8 pieces", textbook, 1/(32*math.Tan(math.Pi/16)), exact),
		entry("hanging-chain", "a chain of 10 links at rest", textbook, -0.165847879529, "global, from the root of one equation"),
	}
}
