package ampl

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl/internal/instance"
	"github.com/auglag/auglag/lagrangian/ampl/internal/limit"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/ampl/internal/syntax"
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

	// DataFiles are the paths of data files. The reader opens no others.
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
	return await(o, func() (*nlp.Model, error) { return read(input{o.Name, text}, o) })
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
		model, err := readFile(path)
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

// input is a text as it was saved, in any encoding.
type input struct{ name, raw string }

func readFile(path string) (input, error) {
	f, err := os.Open(path)
	if err != nil {
		return input{}, err
	}
	defer func() { _ = f.Close() }()
	var raw strings.Builder
	if _, err := io.Copy(&raw, io.LimitReader(f, limit.FileBytes+1)); err != nil {
		return input{}, err
	}
	return input{path, raw.String()}, nil
}

func read(model input, o Options) (*nlp.Model, error) {
	inputs := []input{model}
	for _, path := range o.DataFiles {
		data, err := readFile(path)
		if err != nil {
			return nil, err
		}
		inputs = append(inputs, data)
	}
	if o.Data != "" {
		inputs = append(inputs, input{"data", o.Data})
	}

	var (
		files source.Files
		texts []*source.File
		size  int
	)
	for _, in := range inputs {
		if size += len(in.raw); size > limit.FileBytes {
			return nil, &Error{File: in.name, Message: fmt.Sprintf("the model and its data take more than %d MiB, which is the limit", limit.FileBytes>>20)}
		}
		texts = append(texts, files.Add(in.name, in.raw))
	}

	var m *nlp.Model
	fault := source.Catch(func() {
		m = instance.Build(o.Context, &files, syntax.Parse(o.Context, &files, texts[0], texts[1:]), o.Params)
	})
	if fault != nil {
		place := files.Locate(fault.Pos)
		return nil, &Error{File: place.File, Line: place.Line, Column: place.Column, Message: fault.Message, text: place.Text}
	}
	m.Name, m.Source, m.Notes = o.Name, texts[0].Original, files.Notes()
	return m, nil
}
