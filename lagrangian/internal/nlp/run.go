package nlp

import "context"

// PerRun is implemented by Functions that adapt to a run: to its threads, its bounds or its end.
type PerRun interface {
	ForRun(ctx context.Context, m *Model) Functions
}

// ForRun returns the model that one run should work on: m itself, or a copy with adapted functions.
func ForRun(ctx context.Context, m *Model) *Model {
	fs, ok := m.Functions.(PerRun)
	if !ok {
		return m
	}
	adapted := *m
	adapted.Functions = fs.ForRun(ctx, m)
	return &adapted
}
