package nb

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"weak"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/table"
)

// mostUnsolved runs are named in the notice.
const mostUnsolved = 3

// An unsolvedNotice is a cell's one output about the runs that did not end
// solved. A run leaves it when Show reports it.
type unsolvedNotice struct {
	mu   sync.Mutex
	id   string
	runs []unsolvedRun
}

type unsolvedRun struct {
	result weak.Pointer[lagrangian.Result] // a loop's traces must not pile up
	text   string
}

var unsolved unsolvedNotice

// note adds the run, unless it is solved. The circumstance tells it from others of its problem.
func (n *unsolvedNotice) note(r *lagrangian.Result, circumstance string) {
	if r.Status == lagrangian.Solved {
		return
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	text := fmt.Sprintf("%s on %s%s: %s", table.Method(r.Method), r.Problem.Name(), circumstance, r.Status)
	n.runs = append(n.runs, unsolvedRun{weak.Make(r), text})
	switch {
	case gonbui.IsNotebook:
		n.update()
	case len(n.runs) <= mostUnsolved: // a terminal cannot take a line back
		fmt.Fprintf(os.Stderr, "Not solved: %s.\n", text)
	case len(n.runs) == mostUnsolved+1:
		fmt.Fprintln(os.Stderr, "More runs are not solved, and will not be named.")
	}
}

func (n *unsolvedNotice) reported(results []*lagrangian.Result) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if !gonbui.IsNotebook {
		return
	}
	before := len(n.runs)
	n.runs = slices.DeleteFunc(n.runs, func(run unsolvedRun) bool { return slices.Contains(results, run.result.Value()) })
	if len(n.runs) < before {
		n.update()
	}
}

func (n *unsolvedNotice) update() {
	if n.id == "" {
		n.id = gonbui.UniqueId()
	}
	var notice output
	if len(n.runs) > 0 {
		var named []string
		for _, run := range n.runs[:min(len(n.runs), mostUnsolved)] {
			named = append(named, run.text)
		}
		if more := len(n.runs) - len(named); more > 0 {
			named = append(named, fmt.Sprintf("and %d more", more))
		}
		notice = warning("Not solved: " + strings.Join(named, "; ") + ". The values of such a run are no solution; nb.Show(run) says why it stopped.")
	}
	notice.progressID = n.id
	send(notice)
}

func warning(text string) output {
	return element("p", "margin:0.3em 0;padding:0.2em 0.6em;max-width:55em;border-left:4px solid #E69F00", text)
}
