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
	// Group is "greedy", "inverse-distance", "collection", "classic" or "complementarity".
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
	columns []string // that a table's header may name, in the order in which data takes them
	data    func(tables []textTable) (string, error)
}

// All returns the catalogue, or only the entries of the given groups.
func All(groups ...string) []Entry {
	all := slices.Concat(greedy(), inverseDistance(), collection(), classic(), complementarity())
	if len(groups) == 0 {
		return all
	}
	return slices.DeleteFunc(all, func(e Entry) bool { return !slices.Contains(groups, e.Group) })
}

// Lookup returns the entry with the given name, in any letter case and with
// spaces or underscores for its hyphens.
func Lookup(name string) (Entry, error) {
	all := All()
	if i := slices.IndexFunc(all, func(e Entry) bool { return simplified(e.Name) == simplified(name) }); i >= 0 {
		return all[i], nil
	}
	return Entry{}, fmt.Errorf("the catalogue has no problem %q; %s", name, suggestion(simplified(name), all))
}

// Load returns the named problem. The options, which may be nil, can set its
// parameters and replace its data.
//
// Without data, "america" is a map of our own and "cache" a look-alike made of
// formulas, and the Problem's name says so. Both take the thesis's tables as
// DataFiles, in AMPL's form or as tables named *.txt, *.csv or *.tsv. For america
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
