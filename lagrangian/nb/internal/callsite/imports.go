package callsite

import (
	"crypto/sha256"
	"fmt"
	"go/ast"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

const module = "github.com/auglag/auglag/"

// outside matches the names, as "import/path.Name", through which a program learns something that
// its source does not say. The readers of models are left to namedFiles.
var outside = regexp.MustCompile(`^(os|net|syscall|embed|flag|io/ioutil|crypto/rand|database|path/filepath)[./]` +
	`|^time\.(Now|Since|Until)$|^math/rand(/v2)?\.(Float|Int|Uint|Norm|Exp|Perm|Shuffle|Read|N$)|/study\.Read$|/lagrangian\.ReadResult$`)

// harmless are the exceptions. GoNB begins each cell with flag.Parse.
var harmless = []string{"flag.Parse", "os.Stdout", "os.Stderr", "path/filepath.Join"}

// covered are the packages that lagrangian.Fingerprint covers, or that only show results.
var covered = regexp.MustCompile(`^gonum\.org/v1/|^[^.]*$|^` + module + `lagrangian(/nb|/plots|/table)?$`)

var majorVersion = regexp.MustCompile(`/v\d+$`)

// checkImports refuses code that reads from outside, or that calls a package whose source is
// unknown. It adds to texts the source of our own packages that the fingerprint leaves out.
func (p *program) checkImports(node ast.Node, texts *[]string) error {
	for n := range ast.Preorder(node) {
		selector, ok := n.(*ast.SelectorExpr)
		if !ok {
			continue
		}
		for _, imported := range p.importsNamed(selector.X) {
			switch name := imported + "." + selector.Sel.Name; {
			case outside.MatchString(name) && !slices.Contains(harmless, name), !covered.MatchString(imported) && !strings.HasPrefix(imported, module):
				return fmt.Errorf("the code before it uses %s, which may give something else next time", path.Base(name))
			case !covered.MatchString(imported) && !p.hashed[imported]:
				p.hashed[imported] = true
				if err := addSource(strings.TrimPrefix(imported, module), texts); err != nil {
					return fmt.Errorf("the source of %s cannot be read", path.Base(imported))
				}
			}
		}
	}
	return nil
}

// importsNamed returns the paths that an expression may stand for. Any package from
// elsewhere may, if its name cannot be told from its path.
func (p *program) importsNamed(x ast.Expr) (paths []string) {
	name, ok := x.(*ast.Ident)
	if !ok {
		return nil
	}
	for _, file := range p.files {
		for _, spec := range file.Imports {
			imported := strings.Trim(spec.Path.Value, "\"`")
			local := path.Base(majorVersion.ReplaceAllString(imported, ""))
			if spec.Name != nil {
				local = spec.Name.Name
			}
			if local == name.Name || strings.ContainsAny(local, ".-") {
				paths = append(paths, imported)
			}
		}
	}
	return paths
}

// namedFiles returns a hash of each file whose path is a string in the code, such as a model's data.
func namedFiles(node ast.Node) (hashes []string) {
	for n := range ast.Preorder(node) {
		if literal, ok := n.(*ast.BasicLit); ok && literal.Kind == token.STRING {
			name, _ := strconv.Unquote(literal.Value) // the parser has accepted it
			if info, err := os.Stat(name); err == nil && info.Mode().IsRegular() {
				text, err := os.ReadFile(name)
				hashes = append(hashes, fmt.Sprint(name, sha256.Sum256(text), err))
			}
		}
	}
	return hashes
}

// addSource adds the files of a folder of the checkout, but for tests.
func addSource(folder string, texts *[]string) error {
	_, here, _, _ := runtime.Caller(0)
	source := os.DirFS(filepath.Join(filepath.Dir(here), "../../../..", folder))
	return fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(name, "_test.go") || strings.Contains(name, "testdata/") {
			return err
		}
		text, err := fs.ReadFile(source, name)
		*texts = append(*texts, string(text))
		return err
	})
}
