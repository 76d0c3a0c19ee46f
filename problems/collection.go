package problems

import "fmt"

// collection lists the 15 instances of the thesis's Table 3.2, in its order.
func collection() []Entry {
	const (
		local  = "a local minimum, reached from this start"
		lowest = "the lowest known of many local minima, "
	)
	type params = map[string]float64
	entry := func(name, model, title string, values params, optimum float64, note string) Entry {
		return Entry{
			Name: name, Title: title, Group: "collection", model: model, Params: values, Optimum: optimum, OptimumNote: note,
			Source: thesis + ", Table 3.2, after E. G. Birgin's collection La Cumparsita",
		}
	}
	points := func(model, title string, d, p, optimum float64, how string) Entry {
		return entry(fmt.Sprintf("%s-%g-%g", model, d, p), model, fmt.Sprintf(title, p, d), params{"d": d, "p": p}, optimum, lowest+how)
	}
	const spheres, balls = "%g points spread over the sphere in %g dimensions", "%g balls packed in %g dimensions"
	const here = "from this start, whose seed is ours"
	const contour, condor = "a solution of x″ = sin x fitted to ", "a solution of u″ + u′² + u = F fitted on "

	america := entry("america", "america", "a map redrawn to true areas (our own map, not the thesis's)", nil,
		0.986822912, "for our own map; the thesis's tables give 3.248263439")
	america.standIn, america.columns, america.data = "our own map", pointColumns, americaData
	cache := entry("cache", "cache", "lifetimes of cached items (look-alike data, not the thesis's)", nil,
		-0.9974696, "for the look-alike data; the thesis's table gives −0.99967155")
	cache.standIn, cache.columns, cache.data = "look-alike", []string{"phi", "lambda", "ell"}, cacheData

	return []Entry{
		america,
		cache,
		points("hard-spheres", spheres, 3, 18, 0.6486958, here),
		points("hard-spheres", spheres, 3, 200, 0.966328, here),
		points("hard-spheres", spheres, 4, 250, 0.89464, here+", at tolerance 1e-4"),
		points("balls", balls, 3, 20, 5.80, "to three digits, over 30 seeds of the start"),
		points("balls", balls, 5, 50, 4.002764, here),
		points("balls", balls, 6, 100, 4.40, "as the thesis prints it"),
		entry("contour-100", "contour", contour+"100 values", params{"n": 100}, 1.10988285, local),
		entry("contour-2000", "contour", contour+"2000 values", params{"n": 2000}, 19.2107112, local),
		entry("condor-100", "condor", condor+"100 points", params{"n": 100, "p": 50, "q": 10}, 6.15261406, local),
		entry("condor-500", "condor", condor+"500 points", params{"n": 500, "p": 300, "q": 10}, 0.03813158, local),
		entry("vi8ea", "vi8ea", "the stiffest beam of 8 elements", nil, 17.987921, local),
		entry("simfock-3-2", "simfock", "a quadratic over projectors of order 3 and rank 2", params{"K": 3, "N": 2}, 7.9201237, local),
		entry("simfock-17-8", "simfock", "a quadratic over projectors of order 17 and rank 8", params{"K": 17, "N": 8}, 19.276335, local),
	}
}
