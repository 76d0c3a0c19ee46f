package lagrangian

import "github.com/auglag/auglag/lagrangian/internal/newton"

// Default is the method to use on a problem of one's own.
type Default struct{}

// String returns "default".
func (Default) String() string { return "default" }

func (Default) defaults() Settings {
	return Settings{Feasibility: 1e-8, Optimality: 1e-8, MaxOuter: 3000, MaxInner: thesisMaxInner}
}

func (Default) solve(r *run) (outcome, error) {
	if r.model.Project != nil || r.model.LowerLevel != nil {
		return RAlgencan{}.solve(r)
	}
	return r.interior(r.start, newton.Options{Warm: r.given.WarmStart != nil})
}
