package nlfile

import (
	"slices"
	"strconv"

	"github.com/auglag/auglag/lagrangian/internal/expr"
)

// A printer writes the lines of a text .nl file.
type printer struct {
	text    []byte
	graph   *expr.Builder
	place   []int             // of each variable in the file
	defined map[expr.Node]int // the defined variables written so far
	stack   []operand
}

// An operand is a node that is wanted as a number or as a condition. The graph
// takes either for the other, and the format does not.
type operand struct {
	node      expr.Node
	condition bool
}

// line writes a key, which may be empty, and integers.
func (p *printer) line(key string, integers ...int) {
	p.text = append(p.text, key...)
	for k, v := range integers {
		if k > 0 {
			p.text = append(p.text, ' ')
		}
		p.text = strconv.AppendInt(p.text, int64(v), 10)
	}
	p.text = append(p.text, '\n')
}

// numbers writes an integer and then floating-point numbers.
func (p *printer) numbers(i int, values ...float64) {
	p.text = strconv.AppendInt(p.text, int64(i), 10)
	for _, v := range values {
		p.text = appendNumber(append(p.text, ' '), v)
	}
	p.text = append(p.text, '\n')
}

func (p *printer) constant(v float64) { p.text = append(appendNumber(append(p.text, 'n'), v), '\n') }

// openSum announces a sum of so many terms.
func (p *printer) openSum(terms int) {
	switch {
	case terms == 2:
		p.line("o", opPlus)
	case terms > 2:
		p.line("o", opSum)
		p.line("", terms)
	}
}

// openProduct announces a product with a constant factor.
func (p *printer) openProduct(factor float64) {
	switch factor {
	case 1:
	case -1:
		p.line("o", opNegate)
	default:
		p.line("o", opcodes[expr.Mul])
		p.constant(factor)
	}
}

// sum writes Σ terms + constant.
func (p *printer) sum(terms []term, constant float64) {
	count := len(terms)
	if constant != 0 || count == 0 {
		count++
	}
	p.openSum(count)
	for _, t := range terms {
		p.openProduct(t.weight)
		p.expression(t.node)
	}
	if count > len(terms) {
		p.constant(constant)
	}
}

func (p *printer) expression(root expr.Node) {
	p.stack = append(p.stack[:0], operand{node: root})
	for len(p.stack) > 0 {
		top := p.stack[len(p.stack)-1]
		p.stack = p.stack[:len(p.stack)-1]
		p.open(top)
	}
}

// one stands on the stack for the constant 1, which the graph may lack.
const one expr.Node = -1

// open writes the first lines of an operand, and stacks the operands that must follow.
func (p *printer) open(o operand) {
	if o.node == one {
		p.constant(1)
		return
	}
	op, number, args := p.graph.Inspect(o.node)
	j, isDefined := p.defined[o.node]
	switch isComparison := !isDefined && expr.Less <= op && op <= expr.Equal; {
	case o.condition && !isComparison: // x ≠ 0
		p.line("o", opNotEqual)
		p.push(o.node, 0)
	case isComparison && !o.condition: // if x then 1 else 0
		p.line("o", opIf)
		p.push(one, 0)
		p.stack = append(p.stack, operand{o.node, true})
	case isDefined:
		p.line("v", j)
	case op == expr.Var:
		p.line("v", p.place[int(number)])
	case op == expr.Const:
		p.constant(number)
	default:
		p.operation(op, args)
	}
}

func (p *printer) operation(op expr.Op, args []expr.Node) {
	switch factor, isConstant := p.graph.Value(args[0]); {
	case op == expr.Sum:
		p.openSum(len(args))
	case op == expr.Mul && isConstant:
		p.openProduct(factor)
		args = args[1:]
	default:
		p.line("o", opcodes[op])
	}
	switch op {
	case expr.Min, expr.Max:
		p.line("", len(args))
	case expr.Round, expr.Trunc:
		p.push(0) // decimal places
	}
	p.push(args...)
	p.stack[len(p.stack)-1].condition = op == expr.If
}

// push stacks nodes to be written as numbers, the first on top.
func (p *printer) push(nodes ...expr.Node) {
	for _, n := range slices.Backward(nodes) {
		p.stack = append(p.stack, operand{node: n})
	}
}
