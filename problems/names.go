package problems

import (
	"slices"
	"strings"
	"unicode"
)

// simplified returns a name in lower case, with one hyphen between its words.
func simplified(name string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return r == '-' || r == '_' || unicode.IsSpace(r) }), "-")
}

// suggestion lists the entries of the family that a name starts with, or else the most similar one.
func suggestion(name string, all []Entry) string {
	stem, _, _ := strings.Cut(name, "-")
	var family []string
	nearest, most := "", 0.5
	for _, e := range all {
		if stem != "" && strings.HasPrefix(e.Name, stem) {
			family = append(family, e.Name)
		}
		first, _, _ := strings.Cut(e.Name, "-")
		if s := max(similarity(name, e.Name), 0.9*similarity(name, first)); s > most {
			nearest, most = e.Name, s
		}
	}
	switch {
	case family != nil:
		return "it has " + strings.Join(family, ", ")
	case nearest != "":
		return "did you mean " + nearest + "?"
	}
	return "problems.All and `auglag list` show what it has"
}

// similarity is Dice's coefficient: the share of their pairs of adjacent letters that two names have in common.
func similarity(a, b string) float64 {
	pairs := func(name string) (list []string) {
		for name = " " + name + " "; len(name) > 1; name = name[1:] {
			list = append(list, name[:2])
		}
		return list
	}
	first, second := pairs(a), pairs(b)
	total, common := len(first)+len(second), 0
	for _, pair := range first {
		if i := slices.Index(second, pair); i >= 0 {
			second, common = slices.Delete(second, i, i+1), common+1
		}
	}
	return float64(2*common) / float64(total)
}
