package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/table"
	"github.com/auglag/auglag/problems"
)

type listJSON struct {
	Problems []entryJSON `json:"problems"`
	Methods  []string    `json:"methods"`
}

type entryJSON struct {
	Name        string             `json:"name"`
	Group       string             `json:"group"`
	Title       string             `json:"title"`
	Source      string             `json:"source"`
	Params      map[string]float64 `json:"params,omitempty"`
	Optimum     number             `json:"optimum"`
	OptimumNote string             `json:"optimum_note"`
}

func defineList(flags *flag.FlagSet) action {
	asJSON := defineJSON(flags)
	return func(_ context.Context, groups []string, out, _ io.Writer) error {
		for _, group := range groups {
			if len(problems.All(group)) == 0 {
				return fmt.Errorf("the catalogue has no group %q; it has %s", group, strings.Join(groupNames(), ", "))
			}
		}
		listing := listJSON{Methods: methodNames()}
		t := table.New("name", "group", table.Column{Header: "best known", Format: "%.8g"}, "problem")
		for _, e := range problems.All(groups...) {
			listing.Problems = append(listing.Problems, entryJSON{e.Name, e.Group, e.Title, e.Source, e.Params, number(e.Optimum), e.OptimumNote})
			t.Add(e.Name, e.Group, e.Optimum, e.Title)
		}
		if *asJSON {
			return writeJSON(out, listing)
		}
		_, err := fmt.Fprintf(out, "%s\nmethods: %s, external:PROGRAM\n", t, strings.Join(listing.Methods, ", "))
		return err
	}
}

func groupNames() (names []string) {
	for _, e := range problems.All() {
		names = append(names, e.Group)
	}
	return slices.Compact(names)
}

func methodNames() (names []string) {
	for _, m := range lagrangian.Methods() {
		names = append(names, m.String())
	}
	return names
}
