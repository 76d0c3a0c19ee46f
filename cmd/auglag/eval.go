package main

import (
	"context"
	"flag"
	"fmt"
	"io"
)

type evalJSON struct {
	Problem     string `json:"problem"`
	Variables   int    `json:"variables"`
	Constraints int    `json:"constraints"`
	Objective   number `json:"objective"`
	Violation   number `json:"violation"`
}

func defineEval(flags *flag.FlagSet) action {
	load, asJSON := defineModel(flags), defineJSON(flags)
	return func(ctx context.Context, arguments []string, out, notes io.Writer) error {
		p, err := load(ctx, arguments, notes)
		if err != nil {
			return err
		}
		at, err := p.Evaluate(p.Start())
		if err != nil {
			return err
		}
		if *asJSON {
			n, m := p.Dims()
			return writeJSON(out, evalJSON{p.Name(), n, m, number(at.Objective), number(at.Violation)})
		}
		_, err = fmt.Fprintf(out, "%s\nat the start point: objective %.10g, violation %.10g\n", p, at.Objective, at.Violation)
		return err
	}
}
