package main

import (
	"errors"
	"flag"
	"strconv"

	"github.com/auglag/auglag/lagrangian"
)

// defineSettings declares the flags that every method understands.
func defineSettings(flags *flag.FlagSet) *lagrangian.Settings {
	s := &lagrangian.Settings{}
	flags.Func("tol", "`tolerance` on feasibility and optimality (default: the method's own)", func(text string) error {
		tolerance, err := strconv.ParseFloat(text, 64)
		if err != nil || !(tolerance > 0) {
			return errors.New("want a positive number, such as 1e-6")
		}
		s.Feasibility, s.Optimality = tolerance, tolerance
		return nil
	})
	defineTimeout(flags, &s.TimeLimit, "stop with the best point after this `duration`, such as 30s, loading included")
	flags.Func("steps", "`cautious` or long steps in the box solver (default cautious)", func(text string) error {
		if s.LongSteps = text == "long"; !s.LongSteps && text != "cautious" {
			return errors.New("want cautious or long")
		}
		return nil
	})
	flags.IntVar(&s.MaxOuter, "max-outer", 0, "limit on outer iterations (default: the method's own)")
	flags.IntVar(&s.MaxInner, "max-inner", 0, "limit on the iterations of each subproblem (default: the method's own)")
	flags.IntVar(&s.Threads, "threads", 0, "limit on the threads of a run (default: one for each core)")
	return s
}
