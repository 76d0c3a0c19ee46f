package main

import "github.com/auglag/auglag/lagrangian"

type resultJSON struct {
	Problem          string            `json:"problem"`
	Method           string            `json:"method"`
	Status           lagrangian.Status `json:"status"`
	Message          string            `json:"message"`
	Proved           bool              `json:"proved"`
	Objective        number            `json:"objective"`
	Violation        number            `json:"violation"`
	Stationarity     number            `json:"stationarity"`
	Complementarity  number            `json:"complementarity"`
	Bound            *number           `json:"bound,omitempty"`
	Gap              *number           `json:"gap,omitempty"`
	Certified        *bool             `json:"certified,omitempty"`
	X                byName            `json:"x"`
	Multipliers      byName            `json:"multipliers"`
	BoundMultipliers byName            `json:"bound_multipliers"`
	Outer            int               `json:"outer"`
	Inner            int               `json:"inner"`
	Evaluations      int               `json:"evaluations"`
	Seconds          float64           `json:"seconds"`
	Trace            []iterationJSON   `json:"trace"`
}

type iterationJSON struct {
	K            int               `json:"k"`
	Engine       string            `json:"engine,omitempty"`
	Rho          number            `json:"rho"`
	Gamma        number            `json:"gamma"`
	Barrier      number            `json:"barrier,omitempty"`
	Delta        number            `json:"delta,omitempty"`
	Objective    number            `json:"objective"`
	Violation    number            `json:"violation"`
	R            number            `json:"r"`
	Stationarity number            `json:"stationarity"`
	Inner        int               `json:"inner"`
	InnerStatus  lagrangian.Status `json:"inner_status,omitempty"`
	Evaluations  int               `json:"evaluations"`
	Greedy       bool              `json:"greedy"`
	Remarks      string            `json:"remarks,omitempty"`
}

// newResultJSON lists the outer iterations from k = 1, without the start.
func newResultJSON(r *lagrangian.Result) resultJSON {
	variables := r.Problem.Variables()
	object := resultJSON{
		Problem: r.Problem.Name(), Method: r.Method, Status: r.Status, Message: r.Message, Proved: r.Proved,
		Objective: number(r.Objective), Violation: number(r.Violation),
		Stationarity: number(r.Stationarity), Complementarity: number(r.Complementarity),
		X: byName{variables, r.X}, Multipliers: byName{r.Problem.Constraints(), r.Multipliers},
		BoundMultipliers: byName{variables, r.BoundMultipliers},
		Outer:            r.Outer, Inner: r.Inner, Evaluations: r.Evaluations, Seconds: r.Elapsed.Seconds(),
		Trace: []iterationJSON{},
	}
	if c := r.Certificate; c != nil {
		object.Bound, object.Gap, object.Certified = new(number(c.Bound)), new(number(c.Gap)), &c.Certified
	}
	for _, it := range r.Trace[min(1, len(r.Trace)):] {
		object.Trace = append(object.Trace, iterationJSON{
			K: it.K, Engine: it.Engine, Rho: number(it.Rho), Gamma: number(it.Gamma), Barrier: number(it.Barrier), Delta: number(it.Delta),
			Objective: number(it.Objective), Violation: number(it.Violation), R: number(it.R), Stationarity: number(it.Stationarity),
			Inner: it.Inner, InnerStatus: it.InnerStatus, Evaluations: it.Evaluations, Greedy: it.Greedy, Remarks: it.Remarks(),
		})
	}
	return object
}
