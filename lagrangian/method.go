package lagrangian

import (
	"fmt"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/judge"
)

// Method is one of this package's algorithms. Each is a struct whose zero value
// is ready for use, by several goroutines at once. To make a new augmented
// Lagrangian method, change the Ingredients of one. For any other algorithm, use Custom.
type Method interface {
	// String returns the method's name.
	String() string

	// family returns the name that String gives the zero value.
	family() string
	// defaults returns the method's own tolerances and limits.
	defaults() Settings
	// solve runs the method, and says where and why it stopped. The error is for bad input.
	solve(r *run) (judge.Claim, error)
}

// defaultMethod stands in for a nil Method.
var defaultMethod Method = Default{}

// Methods returns every method with its default choices, but for External, which needs a program.
func Methods() []Method {
	return []Method{
		Default{},
		Algencan{},
		RAlgencan{},
		RAlgencanStar{},
		Regularized{},
		OuterTrustRegion{},
		Global{},
		GlobalRegularized{},
		Multistart{},
		Interior{},
		Penalty{},
		Barrier{},
	}
}

// MethodNamed returns the one of Methods that has the given name, or the
// External that "external:PROGRAM key=value ..." stands for.
func MethodNamed(name string) (Method, error) {
	if command, ok := strings.CutPrefix(name, externalPrefix); ok {
		return externalNamed(command)
	}
	var names []string
	for _, m := range Methods() {
		if strings.EqualFold(m.String(), name) {
			return m, nil
		}
		names = append(names, m.String())
	}
	return nil, fmt.Errorf("unknown method %q: choose among %s, or %sPROGRAM", name, strings.Join(names, ", "), externalPrefix)
}
