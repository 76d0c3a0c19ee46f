package problems

import (
	"slices"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/study"
)

// Select returns problems for a study: the entries and groups that are named, or
// with no names the whole catalogue. A name that is both stands for the group.
func Select(names ...string) ([]study.Problem, error) {
	var entries []Entry
	if len(names) == 0 {
		entries = All()
	}
	for _, name := range names {
		group := All(name)
		if len(group) == 0 {
			e, err := Lookup(name)
			if err != nil {
				return nil, err
			}
			group = []Entry{e}
		}
		entries = append(entries, group...)
	}
	var selected []study.Problem
	for _, e := range entries {
		label, err := e.supplyData(&ampl.Options{})
		if err != nil {
			return nil, err
		}
		if name := e.Name + label; !slices.ContainsFunc(selected, func(p study.Problem) bool { return p.Name == name }) {
			selected = append(selected, study.Problem{Name: name, Load: func() (*lagrangian.Problem, error) { return Load(e.Name, nil) }})
		}
	}
	return selected, nil
}
