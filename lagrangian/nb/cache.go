package nb

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/atomicfile"
	"github.com/auglag/auglag/lagrangian/internal/identity"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/nb/internal/callsite"
	"github.com/auglag/auglag/lagrangian/study"
)

// CachedSolve is [Solve] for a slow run. It stores the result, and reads it back for as long as
// the model, the method, the settings and the solvers' code stay the same.
//
// If the method or the problem has a Go func in it, the cell's code up to this call must stay the
// same too, with the declarations that it uses. The code after it, which draws, can change freely.
// Several cells share such a run if they call one function, without parameters, that makes it.
func CachedSolve(p *lagrangian.Problem, method lagrangian.Method, settings ...lagrangian.Settings) *lagrangian.Result {
	s := oneSettings(settings)
	path, err := cachedResult(p, method, s)
	if err == nil {
		if r, err := lagrangian.ReadResult(path, p); err == nil {
			r.Settings.Progress, r.Settings.Threads = s.Progress, s.Threads
			unsolved.note(r, "")
			return r
		}
	}
	r := Solve(p, method, s)
	if err == nil {
		_ = os.Remove(path) // whatever is there could not be read
		err = r.Save(path)
	}
	warnUncached(err)
	return r
}

// CachedStudy is [Study] with its File in the cache, unless it has one. It needs no Version:
// runs with a Go func in them are reused on the terms of [CachedSolve].
func CachedStudy(s study.Study) *study.Results {
	if s.File == "" {
		folder, err := cacheFolder()
		if warnUncached(err); err == nil {
			// A file takes one study at a time, so each notebook has its own.
			s.File = filepath.Join(folder, identity.Digest(cmp.Or(os.Getenv("JPY_SESSION_NAME"), filepath.Base(os.Args[0])))+".jsonl")
		}
	}
	version, err := codeVersion()
	hasFunc := func(m lagrangian.Method) bool { return choicesOf(m).Opaque }
	if s.Version += version; s.Version == "" && (s.Measure != nil || slices.ContainsFunc(s.Methods, hasFunc)) {
		warnUncached(fmt.Errorf("%w. To vouch for it, set the study's Version", err))
	}
	return Study(s)
}

func warnUncached(err error) {
	if err != nil {
		display(warning(fmt.Sprintf("Not cached: %v.", err)))
	}
}

func choicesOf(method lagrangian.Method) (c identity.Choices) {
	c.Add(struct{ Method lagrangian.Method }{method})
	return c
}

// cachedResult returns the path of a run's file, whose name is a hash of all that decides the run.
func cachedResult(p *lagrangian.Problem, method lagrangian.Method, s lagrangian.Settings) (string, error) {
	m := (*nlp.Handle)(p).Model()
	if m == nil || m.Functions == nil {
		return "", errors.New("there is no problem")
	}
	if warm := s.WarmStart; warm != nil {
		s.WarmStart = &lagrangian.Result{X: warm.X, Multipliers: warm.Multipliers, BoundMultipliers: warm.BoundMultipliers, Rho: warm.Rho}
	}
	s.Progress, s.Threads = nil, 0
	choices := choicesOf(method)
	choices.Add(s)
	model, opaque := identity.Model(m)
	key := append([]string{model, choices.Programs}, choices.List...)
	if opaque || choices.Opaque {
		version, err := codeVersion()
		if err != nil {
			return "", err
		}
		key = append(key, version)
	}
	folder, err := cacheFolder()
	return filepath.Join(folder, identity.Digest(fmt.Sprintf("%q %v", key, method))+".json"), err
}

// calls counts the calls of codeVersion by their source, for in a loop each has its own captured values.
var calls = struct {
	sync.Mutex
	from map[string]int
}{from: map[string]int{}}

// codeVersion identifies the funcs that the notebook's code has made for the call under way.
func codeVersion() (string, error) {
	stack := callsite.Stack()
	source, err := callsite.Digest(stack)
	if err == nil && !gonbui.IsNotebook && editedSinceBuild(filepath.Dir(stack[0].File)) {
		err = errors.New("the program is older than its source")
	}
	if err != nil {
		return "", fmt.Errorf("the run involves a Go func, and %w", err)
	}
	calls.Lock()
	defer calls.Unlock()
	calls.from[source]++
	return identity.Digest(fmt.Sprint(source, " ", calls.from[source])), nil
}

func editedSinceBuild(folder string) bool {
	program, _ := os.Executable() // if it is unknown, Stat fails
	built, err := os.Stat(program)
	sources, _ := filepath.Glob(filepath.Join(folder, "*.go"))
	return err != nil || slices.ContainsFunc(sources, func(path string) bool {
		source, err := os.Stat(path)
		return err != nil || source.ModTime().After(built.ModTime())
	})
}

// cacheFolder returns the folder for what this version of the solvers computes. Git ignores it.
func cacheFolder() (string, error) {
	cache := os.Getenv("AUGLAG_CACHE")
	if cache == "" {
		root, err := projectFolder()
		if err != nil {
			return "", err
		}
		cache = filepath.Join(root, ".auglag-cache")
	}
	folder := filepath.Join(cache, lagrangian.Fingerprint())
	ignore := filepath.Join(folder, ".gitignore")
	if _, err := os.Stat(ignore); err == nil {
		return folder, nil
	}
	return folder, atomicfile.Write(ignore, []byte("*\n"))
}
