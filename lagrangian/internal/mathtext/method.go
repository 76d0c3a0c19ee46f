package mathtext

import "strings"

// printedNames are those of the methods whose name on the command line is not fit for print.
var printedNames = map[string]string{
	"algencan": "Algencan", "ralgencan": "RAlgencan", "ralgencan-star": "RAlgencan*",
	"default": "default method", "global-regularized": "regularized global", "outer-trust-region": "outer trust region",
}

// MethodLabel returns the label under which figures and tables print a method's
// name, which may be followed by its settings in parentheses. A name is plain
// text, except for well-formed mathematics between dollar signs.
func MethodLabel(name string) string {
	name = Printable(name)
	if method, _, _ := strings.Cut(name, " ("); printedNames[method] != "" {
		name = printedNames[method] + name[len(method):]
	}
	if _, err := Parse(name); err == nil && strings.Count(name, "$") >= 2 {
		return name
	}
	return Escape(name)
}

// PrintedName returns the label as it is, unless it is just a method's name.
func PrintedName(label string) string {
	if printed, isMethod := printedNames[label]; isMethod {
		return printed
	}
	return label
}
