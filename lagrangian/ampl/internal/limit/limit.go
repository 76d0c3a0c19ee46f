// Package limit holds the sizes past which the reader refuses a model rather
// than hang or exhaust memory. docs/model-language.md states them for users.
package limit

const (
	// FileBytes bounds a model and its data together.
	FileBytes = 64 << 20

	// Files bounds the files that a model reads, counting each time.
	Files = 1_000

	// Syntax bounds the operands, operators and data values of all the texts.
	Syntax = 10_000_000

	// Nesting bounds the depth of parentheses, operators and blocks.
	Nesting = 2_000

	// Dimension bounds the components of a set member or a subscript.
	Dimension = 20

	// Recursion bounds a chain of values that each wait for the next.
	Recursion = 1_000_000

	// Passes bounds the passes through all for and repeat loops together.
	Passes = 5_000_000

	// Steps bounds the operations spent on expanding a model.
	Steps = 500_000_000

	// Variables bounds the variables of the instance.
	Variables = 5_000_000

	// Constraints bounds its constraints.
	Constraints = 5_000_000

	// Terms bounds the operations on variables in the expanded model.
	Terms = 40_000_000

	// Stored bounds the values held at one time: each value of a param that was
	// assigned or computed, and each component of a member of a listed set.
	Stored = 30_000_000

	// Poll is the number of operands, or of steps, between looks at the context and the memory.
	Poll = 1 << 14

	// TextBytes bounds the names of the instance, and likewise its symbols.
	TextBytes = 256 << 20
)
