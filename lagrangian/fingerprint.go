package lagrangian

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
)

// sources are linked only into programs that call Fingerprint.
//
//go:embed *.go internal
var sources embed.FS

var fingerprint struct {
	once sync.Once
	text string
}

// Fingerprint identifies the code behind this program's results: the source of
// the solvers, the versions of gonum and Go, and the kind of processor. Unlike a
// hash of the executable, it is the same in every cell of a notebook; unlike a
// version number, it changes with every edit.
func Fingerprint() string {
	fingerprint.once.Do(func() {
		h := sha256.New()
		fmt.Fprintln(h, runtime.Version(), runtime.GOARCH)
		if build, ok := debug.ReadBuildInfo(); ok {
			for _, module := range build.Deps {
				if module.Path == "gonum.org/v1/gonum" {
					fmt.Fprintln(h, module.Version)
				}
			}
		}
		// Embedded files are always readable.
		_ = fs.WalkDir(sources, ".", func(path string, _ fs.DirEntry, _ error) error {
			if path == "internal/mathtext" || path == "internal/spell" { // they typeset labels and suggest names
				return fs.SkipDir
			}
			if strings.HasSuffix(path, ".s") || strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
				text, _ := sources.ReadFile(path)
				fmt.Fprintf(h, "%s %d\n%s", path, len(text), text)
			}
			return nil
		})
		fingerprint.text = fmt.Sprintf("%x", h.Sum(nil)[:8])
	})
	return fingerprint.text
}
