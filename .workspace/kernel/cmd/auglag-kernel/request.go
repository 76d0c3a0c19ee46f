package main

import (
	"encoding/json"
	"fmt"
	"regexp"
	"sync"

	"github.com/janpfeifer/gonb/internal/kernel"
)

// A request is a message from Jupyter, through which all that GoNB says in answer passes.
type request struct {
	kernel.Message
	workspace *workspace

	mu    sync.Mutex // a cell's streams and displays arrive on goroutines of their own
	spoke bool       // the cell has an output
	shown string     // its latest HTML, which is where GoNB reports the compiler's errors
}

// A remedy is added to an error that matches its pattern.
var remedies = []struct {
	pattern *regexp.Regexp
	text    string
}{
	{regexp.MustCompile(`expected declaration`),
		"Statements go below a line that holds only %%. Above it stand declarations: func, type, const and import."},
	{regexp.MustCompile(`no required module provides package ([\w./~-]+)`),
		"Check the import's spelling. To use another module, run `go get $1` in the checkout, and then this cell again."},
	{regexp.MustCompile(`missing go.sum entry for module providing package ([\w./~-]+)`),
		"Run `go get $1` in the checkout, and then this cell again."},
}

var (
	exitStatus  = regexp.MustCompile(`^(\^C\n)?(exit status \d+|signal: \w+)\n$`)
	buildFailed = regexp.MustCompile(`^failed to run ".*(go build|goimports)|^parsing go files in`)
	cellLine    = regexp.MustCompile(` \x1b\[7m\[\[ Cell \[(\d+)\] Line (\d+) \]\]\x1b\[0m \S.*?main\.go:\d+`)
	unusedSolve = regexp.MustCompile(`(?m)^nb\.Solve\(.*\)\s*\z`)
)

// publication holds the fields of GoNB's messages that a request looks at.
type publication struct {
	State string         `json:"execution_state"`
	Name  string         `json:"name"`
	Text  string         `json:"text"`
	Error string         `json:"evalue"`
	Trace []string       `json:"traceback"`
	Data  map[string]any `json:"data"`
}

// Publish sets the workspace up when GoNB turns to the request, and rewords its errors.
func (r *request) Publish(kind string, content any) error {
	var p publication
	if encoded, err := json.Marshal(content); err == nil {
		_ = json.Unmarshal(encoded, &p) // what does not fit is passed on as it is
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case p.State == kernel.StatusBusy:
		return r.begin(content)
	case kind == "stream" && exitStatus.MatchString(p.Text):
		return nil // the error that follows says it again
	case kind == "stream" && cellLine.MatchString(p.Text): // GoNB adds the place in its temporary file
		content = map[string]string{"name": p.Name, "text": cellLine.ReplaceAllString(p.Text, "line $2 of cell [$1]")}
	case kind == "error":
		return kernel.PublishExecutionError(r.Message, p.Error, r.explain(p.Error, p.Trace), "ERROR")
	case kind == "display_data":
		r.shown, _ = p.Data["text/html"].(string)
	}
	r.spoke = r.spoke || kind == "stream" || kind == "display_data"
	return r.Message.Publish(kind, content)
}

func (r *request) begin(status any) error {
	if err := r.Message.Publish("status", status); err != nil {
		return err
	}
	if r.ComposedMsg().Header.MsgType == "complete_request" {
		if cursor, ok := r.fields()["cursor_pos"].(float64); ok {
			r.fields()["code"] = finished(r.code(), int(cursor))
		}
	}
	if r.ComposedMsg().Header.MsgType == "execute_request" {
		r.fields()["code"] = keepLiterals(r.code())
	}
	if err := r.workspace.prepare(); err != nil {
		return kernel.PublishWriteStream(r.Message, kernel.StreamStderr,
			fmt.Sprintf("The kernel cannot use the checkout: %v\nIf it has moved, stop JupyterLab and run make lab there.\n", err))
	}
	return nil
}

// explain returns the lines that close a failed cell.
func (r *request) explain(failure string, trace []string) []string {
	switch {
	case failure == "exit status 1" || failure == "exit status 2":
		trace = []string{"The cell stopped here."}
	case failure == "signal: interrupt" || failure == "signal: killed":
		trace = []string{"The cell was stopped (" + failure + ")."}
	case buildFailed.MatchString(failure):
		trace = []string{"The cell does not compile."}
		failure += r.shown
	}
	return append(trace, remediesFor(failure)...)
}

func remediesFor(failure string) (texts []string) {
	for _, remedy := range remedies {
		if match := remedy.pattern.FindStringSubmatchIndex(failure); match != nil {
			texts = append(texts, string(remedy.pattern.ExpandString(nil, remedy.text, failure, match)))
		}
	}
	return texts
}

// Reply explains a cell that ends with a solve, as one would in Python, and shows nothing.
func (r *request) Reply(kind string, content any) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if fields, _ := content.(map[string]any); kind == "execute_reply" && fields["status"] == "ok" && !r.spoke && unusedSolve.MatchString(r.code()) {
		const hint = "nb.Solve returns the run and shows nothing. To see it, write nb.Show(nb.Solve(…)).\n"
		if err := kernel.PublishWriteStream(r.Message, kernel.StreamStdout, hint); err != nil {
			return err
		}
	}
	return r.Message.Reply(kind, content)
}

func (r *request) fields() map[string]any {
	fields, _ := r.ComposedMsg().Content.(map[string]any)
	return fields
}

func (r *request) code() string {
	code, _ := r.fields()["code"].(string)
	return code
}
