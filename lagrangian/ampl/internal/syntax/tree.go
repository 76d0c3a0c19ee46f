// Package syntax turns model and data text into a tree whose names are resolved
// and whose types are checked. It evaluates nothing.
package syntax

import (
	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/internal/expr"
)

// Model is everything that the texts declare and command.
type Model struct {
	Decls    []*Decl
	Commands []*Command // in the order in which they run
	Checks   []*Command // run last
	Symbols  sets.Symbols
	Seed     uint64 // of the random functions
	Tables   string // lists the columns of the tables that were read, to end a message
}

// Type is what an expression yields.
type Type uint8

// The types.
const (
	Scalar Type = iota // a number or a symbol
	Logical
	Set
	Tuple
)

func (t Type) String() string {
	return [...]string{"a number", "a condition", "a set", "a tuple"}[t]
}

// Op is the operation of an expression.
type Op uint8

// Operations that yield a scalar. Those from Sum to Maximum run over Over.
const (
	Constant  Op = iota // Value
	Dummy               // Slot
	Ref                 // Decl[Args], also of a set
	Negate              // −Args[0]
	Additive            // Args joined by Plus, Minus and Excess
	Factors             // Args joined by Times, Divide, Quotient and Modulo
	Power               // Args[0]^Args[1]
	Unary               // Math(Args[0])
	Fold                // Math(Math(Args[0], Args[1]), …)
	Digits              // Math(Args[0]) to Args[1] decimal places
	Precision           // Args[0] to Args[1] significant digits
	If                  // if Args[0] then Args[1] else Args[2], also of sets
	Piecewise           // <<Args[0]; Args[1]>> (Args[2], Args[3]), the first two being Lists
	List                // Args, or Args[0] over Over; also a tuple
	Concat              // Args joined by &
	Card                // of the set Args[0]
	Member              // number Args[0] of the set Args[1]; negative from the end if Wraps
	Ord                 // of Args[0] in the set Args[1]; 0 for a stranger if Wraps
	Next                // Args[2] places after Args[0] in the set Args[1]
	Random              // the Distribution in Slot, with the parameters Args
	Sum
	Product
	Minimum
	Maximum
)

// Operations that yield a condition.
const (
	Compare Op = iota + Maximum + 1 // Args joined by Less to Greater: a conjunction
	And
	Or
	Not
	In     // Args[0] is a member of Args[1]
	Within // Args[0] is a subset of Args[1]
	Exists
	Forall
)

// Operations that yield a set.
const (
	Range    Op = iota + Forall + 1 // Args[0]..Args[1] by Args[2]
	Literal                         // {Args}
	Indexed                         // {Over}
	Setof                           // Args[0] over Over
	Combine                         // Args joined by Union to Inter
	Gather                          // the union of Args[0] over Over
	Common                          // the intersection of Args[0] over Over
	Cross                           // of Args
	Interval                        // from Args[0] to Args[1], each joined by Less or LessEqual
	Integers
)

// Distribution is that of a random function.
type Distribution int32

// The distributions, under AMPL's names.
const (
	Uniform01 Distribution = iota
	Uniform
	Irand224
	Normal01
	Normal
	Cauchy
	Exponential
	Gamma
	Beta
	Poisson
)

// Join is the operator between an operand and those before it. Chains are kept
// flat, so that a sum of a million terms is not a million levels deep.
type Join uint8

// The joins. The first operand of a chain has none.
const (
	Plus Join = iota + 1
	Minus
	Excess // a less b
	Times
	Divide
	Quotient // div
	Modulo
	Less
	LessEqual
	Equal
	NotEqual
	GreaterEqual
	Greater
	Union
	Diff
	SymDiff
	Inter
)

// Expr is an expression. Op says which fields it uses.
type Expr struct {
	Op     Op
	Type   Type
	Join   Join
	Math   expr.Op
	Varies bool  // it mentions a variable
	Wraps  bool  // see Member, Ord and Next
	Dim    uint8 // of a set's members; 0 for {}, which suits any
	Pos    source.Pos
	Slot   int32
	Value  sets.Atom
	Decl   *Decl
	Over   *Indexing
	Args   []*Expr
}

// Indexing is {i in I, (i,j) in A: condition}. Each dummy index, named or not,
// has a slot of its own in the frame of the statement.
type Indexing struct {
	Pos       source.Pos
	Terms     []Term
	Condition *Expr // may be nil
	Dim       int   // the number of dummies
	Separable bool  // no term mentions the dummies of another, or takes a slice

	// Conjuncts are the parts of Condition, if any of them bounds the last dummy.
	Conjuncts []Conjunct
}

// Conjunct is one part of a condition that is a conjunction.
type Conjunct struct {
	Test *Expr

	// If Bound is not nil, Test compares it with the last dummy, on which it does not
	// depend. It limits the dummy from below, from above or both.
	Bound        *Expr
	Lower, Upper bool
}

// Term is one set of an Indexing, with the dummies that run over it.
type Term struct {
	Set       *Expr
	Names     []string // of its dummies, if they have any
	Slot, Dim int      // its dummies are the slots from Slot to Slot+Dim−1

	// In a slice, the components marked in the bit set Fixed must equal Key.
	Fixed uint32
	Key   []*Expr
}

// Kind is what a declaration declares.
type Kind uint8

// The kinds.
const (
	SetDecl Kind = iota
	Param
	Variable
	Constraint
	Objective
)

func (k Kind) String() string {
	return [...]string{"set", "param", "variable", "constraint", "objective"}[k]
}

// Decl is a declaration. Any of its expressions may be nil.
type Decl struct {
	Kind   Kind
	Name   string
	Pos    source.Pos
	Index  int       // in Model.Decls
	Slots  int       // the size of its frame
	Domain *Indexing // nil if it takes no subscripts

	Definition *Expr // of a computed set or param, a defined variable or an objective
	Default    *Expr // of a set or param; the start of a variable or of a dual value
	Implied    Implied

	Checks   []Check // on a set or a param
	Self     int     // the slot in which Checks find the value, or each member
	Symbolic bool

	Dim      int // of a set's members
	Circular bool
	OrderBy  *Expr
	Reversed bool

	Lower, Upper []*Expr // a variable's bounds
	Relation     *Expr   // a constraint: a Compare of two or three operands
	Complement   *Expr   // what Relation complements: an inequality or an expression
	Maximize     bool

	// Users mention this name in their attributes, DomainUsers in their domain.
	Users, DomainUsers []*Decl
}

// Implied is what tables and Go values say of a set or a size that nothing gives outright.
type Implied struct {
	Members *sets.List // the keys under which values were given

	// By is a param whose number of values makes the set 1..Last, or the size Last.
	By   *Decl
	Last float64
}

// Arity returns the number of subscripts.
func (d *Decl) Arity() int {
	if d.Domain == nil {
		return 0
	}
	return d.Domain.Dim
}

// Check is a restriction such as "> 0" or "integer".
type Check struct {
	Holds *Expr
	Text  string
}

// Verb is what a command does.
type Verb uint8

// The verbs. Those up to Assert run once for each member of Over, if there is one.
const (
	Let         Verb = iota // Target := Value
	Fix                     // Target, at Value if there is one
	Unfix                   // likewise
	Drop                    // Target
	Restore                 // Target
	Choose                  // the objective Target
	For                     // Body
	Assert                  // Value
	Repeat                  // Body, while Value holds before a pass and After after it
	Branch                  // if Value then Body else Else
	Break                   // out of Loop
	Continue                // with Loop
	Give                    // Entries
	GiveDefault             // Value to Target
)

// Command is a statement that acts, or a data statement.
type Command struct {
	Verb  Verb
	Pos   source.Pos
	Slots int // the size of the frame, for a command outside any block

	Over         *Indexing
	Target       *Expr // a Ref; without subscripts it may stand for a whole family
	Value, After *Expr
	Body, Else   []*Command
	Loop         *Command
	Entries      *Entries
}

// Entries are the data that one statement gives to one name.
type Entries struct {
	Decl       *Decl
	Subscripts *sets.List
	Places     []source.Pos // one for each subscript
	Values     []sets.Atom  // likewise, unless Decl is a set
	Members    *sets.List   // if Decl is a set; there is then one subscript

	// With a Shape there are no Subscripts: the Values go to the members of the
	// domain in order, and one place may stand for them all.
	Shape []int

	Pinned bool // they are the caller's, and hold whatever the model says
}

// receiver returns what a data statement or a let gives values to, or nil.
func (c *Command) receiver() *Decl {
	switch c.Verb {
	case Give:
		return c.Entries.Decl
	case GiveDefault, Let:
		return c.Target.Decl
	}
	return nil
}
