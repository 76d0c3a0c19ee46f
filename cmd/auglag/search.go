package main

import (
	"flag"
	"fmt"

	"github.com/auglag/auglag/lagrangian"
)

// defineSearch declares the flags of the global methods and of multistart. The
// function that it returns applies them to a method.
func defineSearch(flags *flag.FlagSet) func(lagrangian.Method) (lagrangian.Method, error) {
	var global lagrangian.Global
	var multistart lagrangian.Multistart
	flags.Float64Var(&global.Gap, "gap", 0, "relative `gap` at which a global method certifies (default: the method's own)")
	flags.IntVar(&global.MaxBoxes, "max-boxes", 0, "limit on the boxes that a global method examines")
	flags.IntVar(&multistart.Starts, "starts", 0, "`number` of starts for multistart (default: the method's own)")
	flags.Uint64Var(&multistart.Seed, "seed", 0, "seed of multistart's random starts")

	return func(method lagrangian.Method) (lagrangian.Method, error) {
		forGlobal, forMultistart := global.Gap != 0 || global.MaxBoxes != 0, multistart != lagrangian.Multistart{}
		switch method.(type) {
		case lagrangian.Global:
			method, forGlobal = global, false
		case lagrangian.GlobalRegularized:
			method, forGlobal = lagrangian.GlobalRegularized(global), false
		case lagrangian.Multistart:
			method, forMultistart = multistart, false
		}
		switch {
		case forGlobal:
			return nil, fmt.Errorf("-gap and -max-boxes are for the global methods, not %s", method)
		case forMultistart:
			return nil, fmt.Errorf("-starts and -seed are for multistart, not %s", method)
		}
		return method, nil
	}
}
