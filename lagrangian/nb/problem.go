package nb

import (
	"fmt"
	"maps"
	"os"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/problems"
)

// Params gives values to a model's scalar params, as in Params{"n": 50}.
type Params map[string]float64

// Data gives Go values to a model's params and sets, as in Data{"t": times, "A": matrix}:
// numbers and strings, alone or in slices, maps or gonum matrices. See ampl.Options.Values.
type Data map[string]any

// Model reads a problem from model text, in the language of package ampl.
func Model(text string, params ...Params) *lagrangian.Problem {
	return load(ampl.Parse, text, withParams(params))
}

// ModelWith is Model with data. Each item is a Data, a Params, or the path of a
// CSV or AMPL data file, which if relative starts at the notebook's folder.
//
//	p := nb.ModelWith(text, "decay.csv", nb.Data{"weight": weights})
func ModelWith(text string, data ...any) *lagrangian.Problem {
	options := &ampl.Options{Params: Params{}, Values: Data{}}
	for _, item := range data {
		switch item := item.(type) {
		case string:
			options.DataFiles = append(options.DataFiles, item)
		case Params:
			maps.Copy(options.Params, item)
		case Data:
			maps.Copy(options.Values, item)
		case map[string]any:
			maps.Copy(options.Values, item)
		default:
			Check(fmt.Errorf(`nb.ModelWith cannot use a %T; give it a param's name, as in nb.Data{"t": values}`, item))
		}
	}
	return load(ampl.Parse, text, options)
}

// Problem returns a problem of the catalogue, such as "greedy-1".
func Problem(name string, params ...Params) *lagrangian.Problem {
	return load(problems.Load, name, withParams(params))
}

// File reads a problem from a model file and any CSV or AMPL data files. A
// relative path starts at the notebook's folder.
func File(path string, dataFiles ...string) *lagrangian.Problem {
	return load(ampl.Load, path, &ampl.Options{DataFiles: dataFiles})
}

func withParams(params []Params) *ampl.Options {
	all := Params{}
	for _, p := range params {
		maps.Copy(all, p)
	}
	return &ampl.Options{Params: all}
}

// load reads a problem until an interrupt, and shows the reader's notes on it.
func load(read func(string, *ampl.Options) (*lagrangian.Problem, error), what string, options *ampl.Options) *lagrangian.Problem {
	ctx, done := untilInterrupt()
	defer done()
	options.Context = ctx
	p := Must(read(what, options))
	for _, path := range options.DataFiles {
		dataFiles.Store(resolved(path), true)
	}
	for _, note := range p.Notes() {
		fmt.Fprintln(os.Stderr, "warning:", note)
	}
	return p
}
