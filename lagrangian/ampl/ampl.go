package ampl

import (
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
}

// Parse reads a model from text. A fault in the model or its data is an *Error.
func Parse(text string, opts *Options) (*lagrangian.Problem, error) {
	o := opts.withName("model")
	return read(input{o.Name, text}, o)
}

// Load reads a model from a file. A fault in the model or its data is an *Error.
func Load(path string, opts *Options) (*lagrangian.Problem, error) {
	model, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return read(model, opts.withName(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))))
}

func (o *Options) withName(fallback string) Options {
	var filled Options
	if o != nil {
		filled = *o
	}
	if filled.Name == "" {
		filled.Name = fallback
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

func read(model input, o Options) (*lagrangian.Problem, error) {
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
		m = instance.Build(syntax.Parse(&files, texts[0], texts[1:]), o.Params)
	})
	if fault != nil {
		place := files.Locate(fault.Pos)
		return nil, &Error{File: place.File, Line: place.Line, Column: place.Column, Message: fault.Message, text: place.Text}
	}
	m.Name, m.Source = o.Name, texts[0].Original
	return (*lagrangian.Problem)(nlp.NewHandle(m)), nil
}
