package release

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian/internal/atomicfile"
)

var record = flag.Bool("record", false, "add the new exported names to the record")

const recordFile = ".ci/surface.txt"

// The record lists every exported name with its type, and every flag, JSON field
// and make target. Lines are only ever added to it.
func TestReleasedSurfaceIsKept(t *testing.T) {
	recorded := strings.Split(strings.TrimSpace(read(t, recordFile)), "\n")
	current := slices.Concat(goSurface(t), flagSurface(t), jsonSurface(t), makeSurface(t))
	slices.Sort(current)
	current = slices.Compact(current)

	for _, line := range recorded {
		if line != "" && !slices.Contains(current, line) {
			t.Errorf("released, and now changed or gone: %s", line)
		}
	}
	if *record && !t.Failed() {
		if err := atomicfile.Write(filepath.Join(root, recordFile), []byte(strings.Join(current, "\n")+"\n")); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, line := range current {
		if !slices.Contains(recorded, line) {
			t.Errorf("new: %s\nto promise it for good, run: go test ./lagrangian/internal/release -record", line)
		}
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(root, path))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func goSurface(t *testing.T) (lines []string) {
	exports := map[string]string{}
	for _, line := range goTool(t, "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", "./lagrangian/...", "./problems") {
		path, file, _ := strings.Cut(line, " ")
		exports[path] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for path := range exports {
		if !strings.HasPrefix(path, module) || strings.Contains(path, "/internal/") {
			continue
		}
		pkg, err := compiled.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			if token.IsExported(name) {
				lines = append(lines, describe(pkg.Name()+"."+name, pkg.Scope().Lookup(name))...)
			}
		}
	}
	return lines
}

func describe(name string, object types.Object) (lines []string) {
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("const %s %s = %s", name, spell(object.Type()), object.Val())}
	case *types.Func:
		return []string{"func " + name + strings.TrimPrefix(spell(object.Type()), "func")}
	case *types.Var:
		return []string{"var " + name + " " + spell(object.Type())}
	}

	receiver := types.Type(types.NewPointer(object.Type()))
	switch underlying := object.Type().Underlying().(type) {
	case *types.Struct:
		lines = append(lines, "type "+name+" struct")
		for field := range underlying.Fields() {
			if field.Exported() {
				lines = append(lines, "field "+name+"."+field.Name()+" "+spell(field.Type()))
			}
		}
	case *types.Interface:
		lines, receiver = append(lines, "type "+name+" interface"), object.Type()
	default:
		lines = append(lines, "type "+name+" "+spell(underlying))
	}
	for method := range types.NewMethodSet(receiver).Methods() {
		if method.Obj().Exported() {
			lines = append(lines, "method "+name+"."+method.Obj().Name()+strings.TrimPrefix(spell(method.Type()), "func"))
		}
	}
	return lines
}

// spell writes a type without the names of parameters, which are free to change.
func spell(t types.Type) string {
	if signature, ok := t.(*types.Signature); ok {
		unnamed := func(tuple *types.Tuple) *types.Tuple {
			var variables []*types.Var
			for v := range tuple.Variables() {
				variables = append(variables, types.NewParam(token.NoPos, nil, "", v.Type()))
			}
			return types.NewTuple(variables...)
		}
		t = types.NewSignatureType(nil, nil, nil, unnamed(signature.Params()), unnamed(signature.Results()), signature.Variadic())
	}
	return types.TypeString(t, (*types.Package).Name)
}

// matches returns the first group of each match, after a prefix.
func matches(prefix, pattern, text string) (lines []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		lines = append(lines, prefix+match[1])
	}
	return lines
}

func flagSurface(t *testing.T) (lines []string) {
	auglag := func(arguments ...string) string {
		return strings.Join(goTool(t, append([]string{"run", "./cmd/auglag"}, arguments...)...), "\n")
	}
	for _, command := range matches("", `(?m)^  (\w+) `, auglag("help")) {
		lines = append(lines, matches("flag auglag "+command+" ", `(?m)^  (-[\w-]+)`, auglag("help", command))...)
	}
	listing := auglag("list", "-json")
	_, methods, _ := strings.Cut(listing, `"methods":`)
	return slices.Concat(lines, matches("name of problem ", `"name":"([^"]+)"`, listing), matches("name of method ", `"([^"]+)"`, methods))
}

func jsonSurface(t *testing.T) (lines []string) {
	files, err := filepath.Glob(filepath.Join(root, "cmd/auglag/*.go"))
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range files {
		source := read(t, "cmd/auglag/"+filepath.Base(file))
		for _, object := range regexp.MustCompile(`(?ms)^type (\w+)JSON struct \{(.*?)^\}`).FindAllStringSubmatch(source, -1) {
			lines = append(lines, matches("json "+object[1]+".", `json:"(\w+)`, object[2])...)
		}
	}
	return lines
}

func makeSurface(t *testing.T) []string {
	return matches("make ", `(?m)^([a-z-]+):.*## `, read(t, "Makefile"))
}
