package main

import (
	"context"
	"flag"
	"fmt"
	"io"

	"github.com/auglag/auglag/lagrangian/theory"
)

type checkJSON struct {
	Problem string `json:"problem"`

	LICQ  theory.Answer `json:"licq"`
	MFCQ  theory.Answer `json:"mfcq"`
	CRCQ  theory.Answer `json:"crcq"`
	RCRCQ theory.Answer `json:"rcrcq"`
	CPLD  theory.Answer `json:"cpld"`
	RCPLD theory.Answer `json:"rcpld"`
	CRSC  theory.Answer `json:"crsc"`
	KKT   theory.Answer `json:"kkt"`

	// Only for a model with complementarity constraints.
	MPCCLICQ  string   `json:"mpcc_licq,omitempty"`
	MPCCClass string   `json:"mpcc_class,omitempty"`
	Biactive  []string `json:"biactive,omitempty"`

	Summary      string            `json:"summary"`
	Violation    number            `json:"violation"`
	Stationarity number            `json:"stationarity"`
	Multipliers  map[string]number `json:"multipliers"`
	Verdicts     []verdictJSON     `json:"verdicts"`
	Accuracy     number            `json:"accuracy"`
	Seed         uint64            `json:"seed"`
	Notes        []string          `json:"notes,omitempty"`
}

type verdictJSON struct {
	Name        string        `json:"name"`
	Answer      theory.Answer `json:"answer"`
	Certainty   string        `json:"certainty,omitempty"`
	Witness     string        `json:"witness"`
	Constraints []string      `json:"constraints,omitempty"`
}

func defineCheck(flags *flag.FlagSet) action {
	load, asJSON := defineModel(flags), defineJSON(flags)
	var options theory.Options
	flags.Float64Var(&options.Accuracy, "accuracy", 0, "relative `error` of the start point; by default it is exact but for rounding")
	flags.Uint64Var(&options.Seed, "seed", 0, "`number` that chooses the sample points")
	flags.Float64Var(&options.Effort, "effort", 0, "`factor` on the work budget, which is a few seconds")
	return func(ctx context.Context, arguments []string, out, notes io.Writer) error {
		p, err := load(ctx, arguments, notes)
		if err != nil {
			return err
		}
		r := theory.Check(p, nil, &options)
		if err := r.Err(); err != nil {
			return err
		}
		if *asJSON {
			return writeJSON(out, newCheckJSON(r))
		}
		_, err = fmt.Fprint(out, r)
		return err
	}
}

func newCheckJSON(r *theory.PointReport) checkJSON {
	object := checkJSON{
		Problem: r.Problem.Name(),
		LICQ:    r.LICQ.Answer, MFCQ: r.MFCQ.Answer, CRCQ: r.CRCQ.Answer, RCRCQ: r.RCRCQ.Answer,
		CPLD: r.CPLD.Answer, RCPLD: r.RCPLD.Answer, CRSC: r.CRSC.Answer, KKT: r.KKT.Answer,
		Summary: r.Summary(), Violation: number(r.Violation), Stationarity: number(r.Stationarity),
		Multipliers: map[string]number{}, Accuracy: number(r.Accuracy), Seed: r.Seed, Notes: r.Notes,
	}
	if m := r.MPCC; m != nil {
		object.MPCCLICQ, object.MPCCClass, object.Biactive = m.LICQ.Answer.String(), m.Class(), m.Biactive
	}
	for _, c := range r.Active {
		object.Multipliers[c.Name] = number(c.Multiplier)
	}
	for _, v := range r.Verdicts() {
		entry := verdictJSON{Name: v.Name, Answer: v.Answer, Witness: v.Witness, Constraints: v.Constraints}
		if v.Answer != theory.Undetermined {
			entry.Certainty = v.Certainty.String()
		}
		object.Verdicts = append(object.Verdicts, entry)
	}
	return object
}
