// Package external runs an outside solver on a model, as AMPL would: it writes
// STUB.nl, calls "PROGRAM STUB.nl -AMPL key=value ...", and reads STUB.sol.
package external

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/auglag/auglag/lagrangian/internal/nlfile"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Answer is what a program says of a model. None of it has been checked.
type Answer struct {
	X, Multipliers []float64 // in the model's order and signs; nil if the program gave none
	Code           int       // AMPL's result code, or nlfile.NoCode
	Message        string    // on one line

	// Iterations and Evaluations are 0 unless the program prints them as Ipopt does.
	Iterations, Evaluations int
}

// Solve runs a program in a temporary folder. If ctx ends first, it kills the
// program with all that it started, and returns the context's error.
func Solve(ctx context.Context, m *nlp.Model, program string, options []string) (_ *Answer, err error) {
	path, err := find(program)
	if err != nil {
		return nil, err
	}
	minimized := *m
	minimized.Maximize = false // solvers disagree on the signs of a maximization's duals
	written, err := nlp.Await(ctx, func() (*nlfile.Written, error) { return nlfile.Write(ctx, &minimized) })
	if err != nil {
		return nil, err
	}

	folder, err := os.MkdirTemp("", "auglag-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(folder) }() // a run is not lost for a file that will not go
	stub, err := filepath.Abs(filepath.Join(folder, "problem"))
	if err != nil {
		return nil, err
	}
	if err := errors.Join(os.WriteFile(stub+".nl", written.Text, 0o600),
		os.WriteFile(stub+".col", []byte(written.Names.Col), 0o600), os.WriteFile(stub+".row", []byte(written.Names.Row), 0o600)); err != nil {
		return nil, err
	}

	output, runErr := run(ctx, path, stub, options)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	// Some programs write an answer and then exit with a status that repeats its verdict.
	exit, exited := errors.AsType[*exec.ExitError](runErr)
	if runErr != nil && !exited {
		return nil, fmt.Errorf("cannot run %s: %w", program, runErr)
	} else if exited && !exit.Exited() {
		return nil, fmt.Errorf("%s crashed (%w)%s", program, runErr, output.lastWords())
	}
	solution, err := readSolution(stub+".sol", m)
	if err != nil && exited {
		return nil, fmt.Errorf("%s ended with %w and %w%s", program, runErr, err, output.lastWords())
	} else if err != nil {
		return nil, fmt.Errorf("%s %w%s", program, err, output.lastWords())
	}
	answer := &Answer{Code: solution.Code, Message: oneLine(solution.Message, 3), Iterations: output.iterations, Evaluations: output.evaluations}
	answer.X, answer.Multipliers = written.Point(solution)
	return answer, nil
}

// find returns the absolute path of a program that is named by a path or is on PATH.
func find(program string) (string, error) {
	if program == "" {
		return "", errors.New("no program is named")
	}
	path, err := exec.LookPath(program)
	if err != nil {
		return "", fmt.Errorf("cannot run %s: %w", program, errors.Unwrap(err))
	}
	return filepath.Abs(path)
}

// optionsVariable names the variable in which AMPL's solvers look for options.
func optionsVariable(path string) string {
	return strings.TrimSuffix(filepath.Base(path), ".exe") + "_options"
}

func run(ctx context.Context, path, stub string, options []string) (*transcript, error) {
	output := &transcript{}
	command := exec.CommandContext(ctx, path, append([]string{stub + ".nl", "-AMPL"}, options...)...)
	command.Dir, command.Stdout, command.Stderr = filepath.Dir(stub), output, output
	if len(options) > 0 { // some programs read only their arguments, and some only the variable
		variable := optionsVariable(path)
		command.Env = append(command.Environ(), variable+"="+strings.TrimSpace(os.Getenv(variable)+" "+joinOptions(options)))
	}
	command.WaitDelay = time.Second / 2 // for output that a process left behind keeps open
	if err := runGroup(command); !errors.Is(err, exec.ErrWaitDelay) {
		return output, err
	}
	return output, nil
}

func joinOptions(options []string) string {
	words := make([]string, len(options))
	for i, option := range options {
		if key, value, _ := strings.Cut(option, "="); strings.ContainsAny(value, " \t") {
			option = key + `="` + value + `"`
		}
		words[i] = option
	}
	return strings.Join(words, " ")
}

// readSolution gives errors that complete a sentence about the program.
func readSolution(path string, m *nlp.Model) (*nlfile.Solution, error) {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errors.New("wrote no .sol file")
	} else if err != nil {
		return nil, fmt.Errorf("wrote a .sol file that cannot be opened: %w", err)
	}
	defer func() { _ = f.Close() }()
	const messageBytes, numberBytes = 1 << 20, 64 // only suffixes can lie beyond these
	variables, rows := m.Dims()
	data, err := io.ReadAll(io.LimitReader(f, int64(messageBytes+numberBytes*(variables+rows))))
	var solution *nlfile.Solution
	if err == nil {
		solution, err = nlfile.ReadSolution(string(data), variables, rows)
	}
	if err != nil {
		return nil, fmt.Errorf("wrote a .sol file that cannot be read (%w)", err)
	}
	return solution, nil
}
