package nb

import (
	"maps"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/problems"
)

// Params gives values to a model's scalar params, as in Params{"n": 50}.
type Params map[string]float64

// Model reads a problem from model text, in the language of package ampl.
func Model(text string, params ...Params) *lagrangian.Problem {
	return Must(ampl.Parse(text, withParams(params)))
}

// Problem returns a problem of the catalogue, such as "greedy-1".
func Problem(name string, params ...Params) *lagrangian.Problem {
	return Must(problems.Load(name, withParams(params)))
}

// File reads a problem from a model file and any data files. A relative path
// starts at the notebook's folder.
func File(path string, dataFiles ...string) *lagrangian.Problem {
	return Must(ampl.Load(path, &ampl.Options{DataFiles: dataFiles}))
}

func withParams(params []Params) *ampl.Options {
	all := Params{}
	for _, p := range params {
		maps.Copy(all, p)
	}
	return &ampl.Options{Params: all}
}
