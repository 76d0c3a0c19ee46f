// Package problems is a catalogue of nonlinear programs, each a readable model
// with its parameters, its source and the best objective value known.
package problems

import (
	"embed"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
)

//go:embed models
var models embed.FS

// Entry describes one problem of the catalogue.
type Entry struct {
	Name  string
	Title string
	// Group is "greedy", "inverse-distance", "collection" or "classic".
	Group  string
	Source string

	// Params are the values that this entry gives to its model's parameters.
	Params map[string]float64

	// Optimum is the best objective value known, and OptimumNote says what is known of it.
	Optimum     float64
	OptimumNote string

	model string // the file in models, without its extension; by default the Name

	// Where the thesis's tables may not be shipped, standIn labels the data that
	// replace them, and data writes a user's tables, or none, in the model's terms.
	standIn string
	data    func(tables []textTable) (string, error)
}

// All returns the catalogue, or only the entries of the given groups.
func All(groups ...string) []Entry {
	all := slices.Concat(greedy(), inverseDistance(), collection(), classic())
	if len(groups) == 0 {
		return all
	}
	return slices.DeleteFunc(all, func(e Entry) bool { return !slices.Contains(groups, e.Group) })
}

// Lookup returns the entry with the given name.
func Lookup(name string) (Entry, error) {
	stem, _, _ := strings.Cut(strings.ToLower(name), "-")
	var similar []string
	for _, e := range All() {
		if e.Name == name {
			return e, nil
		}
		if stem != "" && strings.HasPrefix(e.Name, stem) {
			similar = append(similar, e.Name)
		}
	}
	if len(similar) == 0 {
		return Entry{}, fmt.Errorf("the catalogue has no problem %q; problems.All and `auglag list` show what it has", name)
	}
	return Entry{}, fmt.Errorf("the catalogue has no problem %q; it has %s", name, strings.Join(similar, ", "))
}

// Load returns the named problem. The options, which may be nil, can set its
// parameters and replace its data.
//
// Without data, "america" is a map of our own and "cache" a look-alike made of
// formulas, and the Problem's name says so. Both take the thesis's tables as
// DataFiles, in AMPL's form or as plain text in files named *.txt. For america
// these are two, with rows "index x y" and "name area count corner…"; for cache
// one, with rows "phi lambda ell".
func Load(name string, options *ampl.Options) (*lagrangian.Problem, error) {
	e, err := Lookup(name)
	if err != nil {
		return nil, err
	}
	model := e.model
	if model == "" {
		model = e.Name
	}
	text, err := models.ReadFile("models/" + model + ".mod")
	if err != nil {
		return nil, err
	}

	var given ampl.Options
	if options != nil {
		given = *options
	}
	label, err := e.supplyData(&given)
	if err != nil {
		return nil, err
	}
	if given.Name == "" {
		given.Name = variantName(e.Name+label, given.Params)
	}
	params := map[string]float64{}
	maps.Copy(params, e.Params)
	maps.Copy(params, given.Params)
	given.Params = params
	return ampl.Parse(string(text), &given)
}

// variantName shows changed parameters in the name, as in "greedy-6 (n=3)".
func variantName(name string, params map[string]float64) string {
	var changes []string
	for _, key := range slices.Sorted(maps.Keys(params)) {
		changes = append(changes, fmt.Sprintf("%s=%g", key, params[key]))
	}
	if changes == nil {
		return name
	}
	return name + " (" + strings.Join(changes, ", ") + ")"
}
