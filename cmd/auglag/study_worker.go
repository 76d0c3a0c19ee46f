package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/study"
)

// Each run of a study has a process of its own, this program again, so that a
// run that exhausts memory or is killed costs one row and no more.

// workerVariable is set in the environment of such a process.
const workerVariable = "AUGLAG_STUDY_WORKER"

// becomeWorker does a worker's job and exits, if this process is one.
func becomeWorker() {
	if os.Getenv(workerVariable) == "" {
		return
	}
	_ = os.Unsetenv(workerVariable) // an outside solver may be this program too
	// These reach a whole process group. It is for the study to stop its workers.
	signal.Ignore(os.Interrupt, syscall.SIGTERM)
	if err := work(os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(exitBadInput)
	}
	os.Exit(exitDone)
}

// order tells a worker what to run. JSON can read a lagrangian.Settings but not
// write one, which has a func field, so the settings are sent as fieldsOf them.
type order[S any] struct {
	Source   source
	Method   string
	Settings S
}

func fieldsOf(settings lagrangian.Settings) map[string]any {
	fields := map[string]any{}
	for field, value := range reflect.ValueOf(settings).Fields() {
		if !value.IsZero() {
			fields[field.Name] = value.Interface()
		}
	}
	return fields
}

// inProcessOfItsOwn returns the Remote of a study.
func inProcessOfItsOwn(sources []source, workers int) func(context.Context, study.Problem, lagrangian.Method, lagrangian.Settings) (study.Row, error) {
	cores := runtime.GOMAXPROCS(0)
	environment := append(os.Environ(), workerVariable+"=1", fmt.Sprint("GOMAXPROCS=", max(cores/cmp.Or(workers, cores), 1)))
	return func(ctx context.Context, p study.Problem, method lagrangian.Method, settings lagrangian.Settings) (row study.Row, err error) {
		program, err := os.Executable()
		if err != nil {
			return row, err
		}
		var out, complaint bytes.Buffer
		worker := exec.CommandContext(ctx, program)
		worker.Env, worker.Stdout, worker.Stderr = environment, &out, &complaint
		orders, err := worker.StdinPipe()
		if err != nil {
			return row, err
		}
		// Told to stop, a worker ends its outside solver and removes the files. It is killed only if it is slow.
		worker.Cancel, worker.WaitDelay = orders.Close, 2*time.Second
		if err := worker.Start(); err != nil {
			return row, err
		}
		source := sources[slices.IndexFunc(sources, func(s source) bool { return s.Name == p.Name })]
		sendErr := json.NewEncoder(orders).Encode(order[map[string]any]{source, method.String(), fieldsOf(settings)})
		if sendErr != nil {
			_ = orders.Close() // or the worker would wait for ever
		}
		if err := worker.Wait(); err != nil {
			cause, _, _ := strings.Cut(strings.TrimSpace(complaint.String()), "\n")
			return row, errors.New(strings.TrimSpace(fmt.Sprintf("the run crashed (%v) %s", errors.Join(err, sendErr), cause)))
		}
		err = json.Unmarshal(out.Bytes(), &row)
		return row, err
	}
}

// work carries out one order and writes its row. It gives up when its input
// closes, so it does not outlive a study that was killed.
func work(in io.Reader, out io.Writer) error {
	var o order[lagrangian.Settings]
	if err := json.NewDecoder(in).Decode(&o); err != nil {
		return err
	}
	method, err := lagrangian.MethodNamed(o.Method)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	go func() {
		_, _ = io.Copy(io.Discard, in) // an error means the same as the end
		cancel()
	}()
	results, err := study.Run(ctx, study.Study{
		Problems: []study.Problem{o.Source.problem(ctx, o.Settings)},
		Methods:  []lagrangian.Method{method},
		Settings: []lagrangian.Settings{o.Settings},
	})
	if err != nil {
		return err
	}
	return writeJSON(out, results.Rows[0])
}
