// Package callsite hashes the source that leads up to a call. A func cannot be compared, nor can
// the values that it captures, but a program that reads nothing from outside makes the same ones
// whenever that source is the same.
package callsite

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/printer"
	"go/token"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// Stack returns the calls under way in package main, the innermost first.
func Stack() (stack []runtime.Frame) {
	callers := make([]uintptr, 1024)
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers)])
	for frame, more := frames.Next(); more; frame, more = frames.Next() {
		if strings.HasPrefix(frame.Function, "main.") {
			stack = append(stack, frame)
		}
	}
	return stack
}

// Digest hashes the code that can have shaped the arguments of the innermost call of a stack.
// That is main up to the call, with the declarations that it uses. If the call is in a function
// that takes nothing from its caller but literals, it is that function alone, so that
// several cells agree. The error says why the source does not determine the arguments.
func Digest(stack []runtime.Frame) (string, error) {
	if len(stack) == 0 || stack[len(stack)-1].Function != "main.main" {
		return "", errors.New("it is not called from the cell's own statements")
	}
	p, err := parse(filepath.Dir(stack[0].File))
	if err != nil {
		return "", err
	}
	code, err := p.leadingTo(stack)
	if err != nil {
		return "", err
	}
	if p.mayRangeOverMap(code, stack) {
		return "", errors.New("it may be called in a loop over a map, whose order is random")
	}
	var texts []string
	for _, node := range code {
		if err := p.checkImports(node, &texts); err != nil {
			return "", err
		}
		var text bytes.Buffer
		if err := printer.Fprint(&text, token.NewFileSet(), node); err != nil { // without its comments and layout
			return "", err
		}
		texts = append(append(texts, text.String()), namedFiles(node)...)
	}
	slices.Sort(texts)
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", slices.Compact(texts)))), nil
}

// program is the source of package main.
type program struct {
	positions *token.FileSet
	files     []*ast.File
	declared  map[string][]ast.Node // by name; a method goes by its type's
	variables map[string]bool
	always    []ast.Node // what runs before main
	hashed    map[string]bool
}

func parse(folder string) (*program, error) {
	p := &program{positions: token.NewFileSet(), declared: map[string][]ast.Node{}, variables: map[string]bool{}, hashed: map[string]bool{}}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, errors.New("its source cannot be read")
	}
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), ".go") {
			continue
		}
		file, err := parser.ParseFile(p.positions, filepath.Join(folder, entry.Name()), nil, parser.SkipObjectResolution)
		if err != nil {
			return nil, errors.New("its source cannot be read")
		}
		p.files = append(p.files, file)
		for _, d := range file.Decls {
			p.declare(d)
		}
	}
	return p, nil
}

func (p *program) declare(d ast.Decl) {
	add := func(name string) { p.declared[name] = append(p.declared[name], d) }
	if f, ok := d.(*ast.FuncDecl); ok {
		switch {
		case f.Recv != nil:
			add(identifiers(f.Recv.List[0].Type)[0])
		case f.Name.Name == "init":
			p.always = append(p.always, d)
		case f.Name.Name != "main":
			add(f.Name.Name)
		}
		return
	}
	group, _ := d.(*ast.GenDecl)
	for _, spec := range group.Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			p.declared[spec.Name.Name] = append(p.declared[spec.Name.Name], spec)
		case *ast.ValueSpec:
			for _, name := range spec.Names {
				if group.Tok == token.CONST { // iota depends on the whole group
					add(name.Name)
					continue
				}
				p.variables[name.Name], p.declared[name.Name] = true, append(p.declared[name.Name], spec)
			}
		}
	}
}

func identifiers(node ast.Node) (names []string) {
	for n := range ast.Preorder(node) {
		if name, ok := n.(*ast.Ident); ok && name.Name != "_" {
			names = append(names, name.Name)
		}
	}
	return names
}

// withDeclarations adds to some code the declarations that it uses, directly or not.
func (p *program) withDeclarations(code []ast.Node) []ast.Node {
	code = slices.Concat(code, p.always)
	for i := 0; i < len(code); i++ {
		for _, name := range identifiers(code[i]) {
			for _, d := range p.declared[name] {
				if !slices.Contains(code, d) {
					code = append(code, d)
				}
			}
		}
	}
	return code
}

// leadingTo returns the code that Digest hashes.
func (p *program) leadingTo(stack []runtime.Frame) ([]ast.Node, error) {
	main := p.enclosing(stack[len(stack)-1])
	if main == nil {
		return nil, errors.New("its source has changed")
	}
	last := 0
	for _, frame := range stack {
		if p.enclosing(frame) == main {
			last = max(last, frame.Line)
		}
	}
	before := &ast.BlockStmt{}
	for _, statement := range main.Body.List {
		if p.positions.Position(statement.Pos()).Line <= last {
			before.List = append(before.List, statement)
		}
	}
	all := p.withDeclarations([]ast.Node{before})

	for i, frame := range stack[:len(stack)-1] {
		if own := p.standalone(frame, stack[i+1]); own != nil && !p.sharesVariables(own, all) {
			return own, nil
		}
	}
	return all, nil
}

// standalone returns the code of a frame's function, if it takes only literals from its caller.
func (p *program) standalone(frame, caller runtime.Frame) []ast.Node {
	f, from := p.enclosing(frame), p.enclosing(caller)
	if f == nil || from == nil || frame.Function != "main."+f.Name.Name {
		return nil
	}
	if f.Type.Params.NumFields() == 0 {
		return p.withDeclarations([]ast.Node{f})
	}
	var calls []ast.Node
	for n := range ast.Preorder(from) {
		if call, ok := n.(*ast.CallExpr); ok && p.spans(call, caller) && slices.Equal(identifiers(call.Fun), []string{f.Name.Name}) {
			if slices.ContainsFunc(identifiers(call)[1:], func(name string) bool { return name != "true" && name != "false" }) {
				return nil
			}
			calls = append(calls, call)
		}
	}
	if len(calls) != 1 {
		return nil
	}
	return p.withDeclarations(calls)
}

// sharesVariables reports whether other code names a package-level variable that own uses, and so may change it.
func (p *program) sharesVariables(own, all []ast.Node) bool {
	return slices.ContainsFunc(all, func(other ast.Node) bool {
		return !slices.Contains(own, other) && slices.ContainsFunc(identifiers(other), func(name string) bool {
			return p.variables[name] && slices.Contains(own, p.declared[name][0])
		})
	})
}

// mayRangeOverMap reports whether the code has a map, and the call is in a range over what could be one.
func (p *program) mayRangeOverMap(code []ast.Node, stack []runtime.Frame) bool {
	hasMap, inRange := false, false
	for _, node := range code {
		for n := range ast.Preorder(node) {
			switch n := n.(type) {
			case *ast.MapType:
				hasMap = true
			case *ast.RangeStmt:
				literal, isLiteral := n.X.(*ast.CompositeLit)
				if isLiteral {
					_, isLiteral = literal.Type.(*ast.ArrayType)
				}
				inRange = inRange || !isLiteral && slices.ContainsFunc(stack, func(f runtime.Frame) bool { return p.spans(n, f) })
			}
		}
	}
	return hasMap && inRange
}

// enclosing returns the declared function in which a frame's line lies.
func (p *program) enclosing(frame runtime.Frame) *ast.FuncDecl {
	for _, file := range p.files {
		for _, d := range file.Decls {
			if f, ok := d.(*ast.FuncDecl); ok && p.spans(f, frame) {
				return f
			}
		}
	}
	return nil
}

func (p *program) spans(node ast.Node, frame runtime.Frame) bool {
	from, to := p.positions.Position(node.Pos()), p.positions.Position(node.End())
	return filepath.Base(from.Filename) == filepath.Base(frame.File) && from.Line <= frame.Line && frame.Line <= to.Line
}
