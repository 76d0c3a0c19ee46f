package ampl

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Options choose one instance of a model. Nil means the zero value.
type Options struct {
	// Name names the problem. The default is the file's name without its
	// extension, or "model" for a text.
	Name string

	// Params sets scalar params. A value holds throughout, whatever the model
	// gives with :=, default, data or let.
	Params map[string]float64

	// Values sets params and sets from Go, and holds throughout as Params does.
	// A slice or a mat.Vector goes to a param's subscripts in their order, nested
	// slices or a mat.Matrix to those of param A{I, J}, and a map to its keys,
	// which are numbers, strings or arrays of them. A set takes a slice of members.
	// A set, or the n of 1..n, that nothing else gives follows from the values.
	Values map[string]any

	// DataFiles are the paths of data files: AMPL's, or tables named *.csv, *.tsv
	// or *.txt, whose columns fill the params that head them.
	DataFiles []string

	// Data is further data, written as in a data file.
	Data string

	// Context, if set, can cancel the loading, which then returns at once with an
	// error that wraps the context's. The Problem does not keep it.
	Context context.Context `json:"-"`
}

// Parse reads a model from text. A fault in the model or its data is an *Error.
func Parse(text string, opts *Options) (*lagrangian.Problem, error) {
	o := opts.withName("model")
	return await(o, func() (*nlp.Model, error) { return read(source.Input{Name: o.Name, Raw: text}, o) })
}

// Load reads a model from a file. One whose name ends in .nl is read in that
// format, with the names in the .col and .row files beside it.
// A fault in the model or its data is an *Error.
func Load(path string, opts *Options) (*lagrangian.Problem, error) {
	o := opts.withName(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	return await(o, func() (*nlp.Model, error) {
		if isNL(path) {
			return loadNL(path, o)
		}
		model, err := source.Read(path)
		if err != nil {
			return nil, err
		}
		return read(model, o)
	})
}

// await returns the problem that load reads, unless the context ends first. The
// parser and the evaluator then stop too; a read or a compilation is left to finish.
func await(o Options, load func() (*nlp.Model, error)) (*lagrangian.Problem, error) {
	m, err := nlp.Await(o.Context, load)
	if cause := o.Context.Err(); err != nil && cause != nil {
		return nil, fmt.Errorf("loading %s: %w", o.Name, cause)
	} else if err != nil {
		return nil, err
	}
	return (*lagrangian.Problem)(nlp.NewHandle(m)), nil
}

func (o *Options) withName(fallback string) Options {
	var filled Options
	if o != nil {
		filled = *o
	}
	if filled.Name == "" {
		filled.Name = fallback
	}
	if filled.Context == nil {
		filled.Context = context.Background()
	}
	return filled
}
