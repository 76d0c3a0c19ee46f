package nb

import (
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian/table"
	"github.com/auglag/auglag/lagrangian/theory"
)

// auditOutput shows one row for each outcome and reason, the most serious first.
func auditOutput(r *theory.RunReport) output {
	Check(r.Err())
	whole := r.Table()
	if whole.Columns[0].Header == r.Point.Table().Columns[0].Header {
		return verdictsOutput(r.Point, whole) // the theorems are not about this method
	}
	brief := table.New("outcome", "results of the thesis", "why")
	brief.Caption = whole.Caption
	for _, outcome := range []theory.Outcome{theory.Contradicted, theory.Consistent, theory.Inconclusive, theory.NotApplicable} {
		var reasons []string
		names := map[string][]string{}
		for _, f := range r.Findings {
			if f.Outcome != outcome {
				continue
			}
			reason := f.Meaning
			if outcome == theory.Consistent {
				reason = "No hypothesis fails, and the run bears out every conclusion."
			}
			if names[reason] == nil {
				reasons = append(reasons, reason)
			}
			names[reason] = append(names[reason], f.Name)
		}
		for _, reason := range reasons {
			brief.Add(table.Bold(outcome.String()), strings.Join(names[reason], "; "), reason)
		}
	}
	shown := tableOutput(brief).and(folded("Every hypothesis and conclusion", whole)).and(folded("The verdicts at the limit", r.Point.Table()))
	shown.text = whole.String()
	return shown
}

// findingOutput folds the hypotheses that hold.
func findingOutput(f theory.Finding) output {
	whole := f.Table()
	Check(whole.Err())
	if f.Outcome == theory.NotApplicable {
		whole.Note = nil // it repeats the row of the hypothesis that fails
	}
	holds := func(i int) bool { return i < len(f.Hypotheses) && f.Hypotheses[i].Answer == theory.Holds }
	return foldRows(whole, holds, "The hypotheses that hold")
}

func pointOutput(r *theory.PointReport) output {
	Check(r.Err())
	return verdictsOutput(r, r.Table())
}

// verdictsOutput folds the rows of a point's table that add little to the others. Of the
// qualifications it shows LICQ, MFCQ and CPLD, as far as the first that holds.
func verdictsOutput(r *theory.PointReport, whole *table.Table) output {
	holds := func(v theory.Verdict) bool { return v.Answer == theory.Holds }
	minor := map[any]bool{
		r.Feasible.Name: holds(r.Feasible), r.MFCQ.Name: holds(r.LICQ), r.CPLD.Name: holds(r.MFCQ),
		r.CRCQ.Name: true, r.RCRCQ.Name: true, r.RCPLD.Name: true, r.CRSC.Name: true,
		r.StrictComplementarity.Name: holds(r.StrictComplementarity),
		r.SecondOrderNecessary.Name:  holds(r.SecondOrderSufficient),
		r.SecondOrderSufficient.Name: r.SecondOrderNecessary.Answer == theory.Fails,
	}
	if m := r.MPCC; m != nil && holds(r.Feasible) {
		// MFCQ fails on every such problem. Of the classes, the strongest that holds and the next one say it all.
		minor[r.LICQ.Name], minor[r.MFCQ.Name] = true, true
		minor[m.W.Name], minor[m.C.Name] = holds(m.C), holds(m.M) || !holds(m.W)
		minor[m.M.Name], minor[m.S.Name] = holds(m.S) || !holds(m.C), !holds(m.M)
	}
	return foldRows(whole, func(i int) bool { return minor[whole.Rows[i][0]] }, "The other verdicts")
}

// foldRows shows a table with the minor rows folded below it. Plain text cannot fold, and has them all.
func foldRows(whole *table.Table, minor func(row int) bool, title string) output {
	shown, rest := *whole, table.Table{Columns: slices.Clone(whole.Columns)}
	shown.Rows = nil
	for i, row := range whole.Rows {
		if minor(i) {
			rest.Rows = append(rest.Rows, row)
		} else {
			shown.Rows = append(shown.Rows, row)
		}
	}
	o := tableOutput(&shown)
	if len(rest.Rows) > 0 {
		o = o.and(folded(fmt.Sprintf("%s (%d)", title, len(rest.Rows)), &rest))
	}
	o.text = whole.String()
	return o
}

// folded hides a table until its title is clicked. It needs no script.
func folded(title string, t *table.Table) output {
	return output{html: fmt.Sprintf(`<details style="margin:0 0 0.6em"><summary style="cursor:pointer;font-size:90%%">%s</summary>%s</details>`+"\n",
		html.EscapeString(title), tableOutput(t).html)}
}
