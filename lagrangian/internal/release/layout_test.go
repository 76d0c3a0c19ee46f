package release

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const (
	module = "github.com/auglag/auglag/"
	root   = "../../.."
)

// goTool runs the go command at the top of the module and returns its lines.
func goTool(t *testing.T, arguments ...string) []string {
	t.Helper()
	command := exec.CommandContext(t.Context(), "go", arguments...)
	var stderr strings.Builder
	command.Dir, command.Stderr = root, &stderr
	out, err := command.Output()
	if err != nil {
		t.Fatalf("go %v: %v\n%s", arguments, err, &stderr)
	}
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

// A package may import only from its own layer and those below it. A layer
// includes the folders under it that are not layers themselves.
var layers = []string{
	"cmd",
	"lagrangian/nb",
	"lagrangian/plots",
	"problems",
	"lagrangian/study",
	"lagrangian/theory",
	"lagrangian/ampl",
	"lagrangian/table",
	"lagrangian",
	"lagrangian/internal",
}

func layerOf(t *testing.T, path string) int {
	t.Helper()
	path = strings.TrimPrefix(path, module)
	i := slices.IndexFunc(layers, func(layer string) bool {
		return path == layer || (layer != "lagrangian" && strings.HasPrefix(path, layer+"/"))
	})
	if i < 0 {
		t.Fatalf("%s has no place in the layout", path)
	}
	return i
}

func TestImportsPointDown(t *testing.T) {
	for _, line := range goTool(t, "list", "-tags", "peerbench", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...") {
		paths := strings.Fields(line)
		importer := layerOf(t, paths[0])
		for _, path := range paths[1:] {
			if strings.HasPrefix(path, module) && layerOf(t, path) < importer {
				t.Errorf("%s imports %s, which is above it", paths[0], path)
			}
			if strings.Contains(path, "janpfeifer/gonb") && layers[importer] != "lagrangian/nb" {
				t.Errorf("%s imports %s, but only nb may know GoNB", paths[0], path)
			}
		}
	}
}

func TestSolvingNeedsOnlyGonum(t *testing.T) {
	modules := goTool(t, "list", "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}", "./lagrangian")
	for _, path := range modules {
		// gonum/optimize itself uses golang.org/x/tools.
		if !slices.Contains([]string{"", strings.TrimSuffix(module, "/"), "gonum.org/v1/gonum", "golang.org/x/sys", "golang.org/x/tools"}, path) {
			t.Errorf("importing lagrangian pulls in %s", path)
		}
	}
}
