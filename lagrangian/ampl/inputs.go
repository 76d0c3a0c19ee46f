package ampl

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/auglag/auglag/lagrangian/ampl/internal/arrays"
	"github.com/auglag/auglag/lagrangian/ampl/internal/instance"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/ampl/internal/syntax"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/pattern"
)

// inputs are all that an instance is made from. A Problem keeps them, and not the
// far larger tree and values, to be read again for another param or for a lookup.
type inputs struct {
	name     string
	model    source.Input
	data     []source.Input
	included source.Included
	values   []*arrays.Value
	params   map[string]float64
}

func read(model source.Input, o Options) (*nlp.Model, error) {
	in := inputs{name: o.Name, model: model, included: source.Included{}, params: maps.Clone(o.Params)}
	for _, path := range o.DataFiles {
		data, err := source.Read(path)
		if err != nil {
			return nil, err
		}
		in.data = append(in.data, data)
	}
	if o.Data != "" {
		in.data = append(in.data, source.Input{Name: "data", Raw: o.Data})
	}
	for _, name := range slices.Sorted(maps.Keys(o.Values)) {
		v, err := arrays.Copy(name, o.Values[name])
		if err != nil {
			return nil, &Error{File: model.Name, Message: fmt.Sprintf("the value given for %s: %v", name, err)}
		}
		in.values = append(in.values, v)
	}
	return in.build(o.Context)
}

func (in inputs) parse(files *source.Files) *syntax.Model {
	files.Included = in.included
	model := files.Add(in.model)
	data := make([]*source.File, len(in.data))
	for i := range data {
		data[i] = files.Add(in.data[i])
	}
	return syntax.Parse(files, model, data, in.values)
}

func (in inputs) build(ctx context.Context) (m *nlp.Model, err error) {
	files := source.Files{Context: ctx}
	err = catch(&files, func() {
		tree := in.parse(&files)
		d := &declared{inputs: in}
		for _, decl := range tree.Decls {
			if decl.Kind <= syntax.Param || decl.Definition != nil {
				d.names = append(d.names, decl.Name)
			}
		}
		m = instance.Build(&files, tree, in.params)
		m.Name, m.Source, m.Notes = in.name, files.File(0).Original, files.Notes()
		m.Declared, m.WithParam = d, in.withParam
	})
	return m, err
}

func (in inputs) withParam(ctx context.Context, name string, value float64) (*nlp.Model, error) {
	params := map[string]float64{}
	maps.Copy(params, in.params)
	params[name], in.params = value, params
	p, err := await(Options{Name: in.name, Context: ctx}, func() (*nlp.Model, error) { return in.build(ctx) })
	return (*nlp.Handle)(p).Model(), err
}

// declared implements nlp.Declared. It reads the model again at its first use.
type declared struct {
	inputs
	names []string

	mu     sync.Mutex
	files  *source.Files
	tree   *syntax.Model
	lookup *instance.Lookup
}

func (d *declared) Names() []string { return slices.Clone(d.names) }

func (d *declared) Values(p pattern.Pattern, x []float64) (values []float64, err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	lookup := d.lookup
	if d.lookup = nil; lookup == nil { // until this use has ended without a fault
		d.files = &source.Files{}
	}
	err = catch(d.files, func() {
		if lookup == nil {
			d.tree = d.parse(d.files)
			lookup = instance.NewLookup(d.files, d.tree, d.params)
		}
		values = lookup.Values(d.tree.Supplied(p.Family), p, x)
		d.lookup = lookup
	})
	return values, err
}
