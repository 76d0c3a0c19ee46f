package nlfile

import (
	"fmt"
	"strconv"
	"strings"
)

// Names are the texts of STUB.col and STUB.row, with one name to a line: the
// variables in the one, and the constraints and then the objectives in the
// other. Without them the names are AMPL's _svar[j], _scon[i] and _sobj[k].
type Names struct{ Col, Row string }

// NamesError says that a file of names does not fit its .nl file.
type NamesError struct {
	Extension string // ".col" or ".row"
	Line      int    // 0 if the fault has no one place
	Message   string
}

func (e *NamesError) Error() string { return e.Extension + ": " + e.Message }

// splitNames returns the names of the things that a file must list. It may go on
// to name some others, whose names come second.
func splitNames(text, extension, things string, count, others int) (names, rest []string, err error) {
	text = strings.TrimRight(text, " \t\r\n")
	if lines := strings.Count(text, "\n") + 1; lines < count || lines > count+others {
		return nil, nil, &NamesError{extension, 0, fmt.Sprintf(
			"the number of names is %d and that of %s is %d: if this file is left from another model, remove it", lines, things, count)}
	}
	names = strings.Split(text, "\n")
	for i, name := range names {
		if names[i] = strings.TrimSpace(name); names[i] == "" {
			return nil, nil, &NamesError{extension, i + 1, "this name is empty"}
		}
	}
	if i := firstRepeat(names[:count]); i >= 0 {
		return nil, nil, &NamesError{extension, i + 1, fmt.Sprintf("the name %.80q comes twice", names[i])}
	}
	return names[:count:count], names[count:], nil
}

func firstRepeat(names []string) int {
	seen := make(map[string]struct{}, len(names))
	for i, name := range names {
		if seen[name] = struct{}{}; len(seen) == i {
			return i
		}
	}
	return -1
}

// numbered returns prefix[1] to prefix[count], which share one string.
func numbered(prefix string, count int) []string {
	text := make([]byte, 0, count*(len(prefix)+len(strconv.Itoa(count))+3))
	for i := range count {
		text = append(append(text, prefix...), '[')
		text = append(strconv.AppendInt(text, int64(i+1), 10), ']', '\n')
	}
	return strings.Split(string(text), "\n")[:count:count]
}

func (h *header) variableNames(text string) (names []string, err error) {
	if strings.TrimSpace(text) == "" {
		return numbered("_svar", h.variables), nil
	}
	names, _, err = splitNames(text, ".col", "variables", h.variables, h.defined)
	return names, err
}

func (h *header) rowNames(text string) (rows []string, objective string, err error) {
	var objectives []string
	if strings.TrimSpace(text) == "" {
		rows = numbered("_scon", h.constraints)
	} else if rows, objectives, err = splitNames(text, ".row", "constraints", h.constraints, h.objectives); err != nil {
		return nil, "", err
	}
	if len(objectives) > 0 {
		return rows, objectives[0], nil
	}
	return rows, "_sobj[1]", nil
}

// joinNames lists names in the given order, and returns the length of the longest.
func joinNames(names []string, order []int) (text string, longest int) {
	var b strings.Builder
	for _, i := range order {
		b.WriteString(oneLine.Replace(names[i]))
		b.WriteByte('\n')
		longest = max(longest, len(names[i]))
	}
	return b.String(), longest
}

var oneLine = strings.NewReplacer("\n", " ", "\r", " ")
