package problems

// complementarity lists small problems with constraints 0 ≤ G ⊥ H ≥ 0, at whose feasible points MFCQ never holds.
func complementarity() []Entry {
	entry := func(name, title string, optimum float64) Entry {
		return Entry{
			Name: name, Title: title, Group: "complementarity", Source: "written for this project",
			Optimum: optimum, OptimumNote: "global, in closed form",
		}
	}
	return []Entry{
		entry("mpcc-axes", "the nearest point of two half-axes, with a C-stationary corner", 1),
		entry("mpcc-wedge", "a minimizer that is M-stationary and not KKT", 0),
		entry("mpcc-toll", "the toll that earns most from drivers who choose their road", 4.5),
		entry("mpcc-contact", "the least force that presses a spring onto a stop", 2.75),
	}
}
