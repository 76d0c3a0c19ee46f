package lagrangian

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strconv"
	"unicode/utf8"

	"github.com/auglag/auglag/lagrangian/internal/atomicfile"
	"github.com/auglag/auglag/lagrangian/internal/identity"
	"github.com/auglag/auglag/lagrangian/internal/jsonform"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	resultFormat  = "auglag-result"
	resultVersion = 1
)

// storedResult is a result's file. Its keys are the names of the Go fields, which never change.
type storedResult struct {
	Format  string
	Version int
	Problem identity.Signature
	Result  Result
}

// Save writes the result with its trace as JSON, whole or not at all, for ReadResult.
// It replaces an earlier result at that path, but no file of another kind.
func (r *Result) Save(path string) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("cannot save the result as %s: %w", path, err)
		}
	}()
	defer nlp.Catch(&err)
	if r == nil {
		return errors.New("it is nil")
	}
	m, err := r.Problem.usable()
	if err != nil {
		return err
	}
	if err := cmp.Or(r.checkSizes(m), checkReplaceable(path)); err != nil {
		return err
	}
	stored := storedResult{resultFormat, resultVersion, identity.Sign(m, r.X), *r}
	stored.Result.Problem, stored.Result.Settings.WarmStart, stored.Result.Settings.Progress = nil, nil, nil
	return atomicfile.Write(path, jsonform.Marshal(stored))
}

// ReadResult reads what Result.Save wrote, in this release or an earlier one. The file does not
// hold the problem, so that must be given again. It may have another name or start, but a
// file of a problem with other variables, bounds, constraints or function values is refused.
func ReadResult(path string, problem *Problem) (_ *Result, err error) {
	m, err := problem.usable()
	if err != nil {
		return nil, err
	}
	text, err := readRegular(path)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
	}()
	defer nlp.Catch(&err)
	if err := checkResultFormat(text); err != nil {
		return nil, err
	}
	var stored storedResult
	if err := jsonform.Unmarshal(text, &stored); err != nil {
		return nil, fmt.Errorf("the result is damaged, or from a later release: %w", err)
	}
	if err := stored.Problem.Check(m); err != nil {
		return nil, fmt.Errorf("the result is of another model (%s) than the one given (%s): %w", stored.Problem.Name, m.Name, err)
	}
	if err := stored.Result.checkSizes(m); err != nil {
		return nil, fmt.Errorf("the result is damaged: %w", err)
	}
	stored.Result.Problem = problem
	return &stored.Result, nil
}

// readRegular returns a file's text without a byte-order mark. It opens no pipe or device, which could block.
func readRegular(path string) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	text, err := os.ReadFile(path)
	return bytes.TrimPrefix(text, []byte("\ufeff")), err
}

var (
	errTornResult = errors.New("the result is cut short or damaged")
	resultOpening = regexp.MustCompile(`^\s*\{\s*"Format"\s*:\s*"` + resultFormat)
)

func checkResultFormat(text []byte) error {
	var head struct {
		Format  string
		Version json.RawMessage
	}
	syntax, broken := errors.AsType[*json.SyntaxError](json.Unmarshal(text, &head))
	switch {
	case broken && (resultOpening.Match(text) || bytes.HasPrefix([]byte("{\n\"Format\": \""+resultFormat), text)):
		return fmt.Errorf("%w at line %d: %w", errTornResult, 1+bytes.Count(text[:syntax.Offset], []byte("\n")), syntax)
	case bytes.HasPrefix(text, []byte("\xff\xfe")) || bytes.HasPrefix(text, []byte("\xfe\xff")):
		return errors.New("the file there is in UTF-16, and a stored result is in UTF-8")
	case head.Format != resultFormat:
		return errors.New("the file there is not a stored result")
	case string(head.Version) != strconv.Itoa(resultVersion):
		return fmt.Errorf("the file there has version %.20s of the format, and this program reads version %d", cmp.Or(string(head.Version), "0"), resultVersion)
	case !utf8.Valid(text):
		return fmt.Errorf("%w: it is not in UTF-8", errTornResult)
	}
	return nil
}

func checkReplaceable(path string) error {
	old, err := readRegular(path)
	if err == nil {
		err = checkResultFormat(old)
	}
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, errTornResult) {
		return nil
	}
	return err
}

// checkSizes requires that every vector which is there fits the model.
func (r *Result) checkSizes(m *nlp.Model) error {
	n, rows := m.Dims()
	err := checkLength("X", r.X, n)
	fit := func(what string, want int, vectors ...[]float64) {
		for _, v := range vectors {
			if v != nil && err == nil {
				err = checkLength(what, v, want)
			}
		}
	}
	fitBoxes := func(c *Certificate) {
		if c != nil {
			fit("a corner of a box", n, c.BoxLower...)
			fit("a corner of a box", n, c.BoxUpper...)
			if len(c.BoxLower) != len(c.BoxUpper) {
				err = cmp.Or(err, errors.New("a box lacks a corner"))
			}
		}
	}
	fit("Multipliers", rows, r.Multipliers)
	fit("BoundMultipliers", n, r.BoundMultipliers)
	fitBoxes(r.Certificate)
	for k, it := range r.Trace {
		if it.K != k {
			return fmt.Errorf("entry %d of the trace has K = %d", k, it.K)
		}
		place := fmt.Sprintf(" in entry %d of the trace", k)
		fit("a point"+place, n, append([][]float64{it.X, it.Reference}, it.Path...)...)
		fit("a vector by constraint"+place, rows, it.Multipliers, it.Shifts, it.Rhos, it.V)
		fitBoxes(it.InnerCertificate)
	}
	return err
}
