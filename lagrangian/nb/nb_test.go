package nb

import (
	"bytes"
	"errors"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/janpfeifer/gonb/gonbui/protocol"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/plots"
	"github.com/auglag/auglag/lagrangian/table"
)

const cubic = "var x := -7; minimize f: x^3; subject to sign: x >= 0;"

func diagonal() *plots.Figure { return plots.New(plots.Axes{}, plots.Line{Y: []float64{0, 1}}) }

type report struct{ verdict string }

func (r report) Table() *table.Table { return table.New("verdict").Add(r.verdict) }

func TestBadInputFailsTheCellWithItsMessage(t *testing.T) {
	for name, c := range map[string]struct {
		code func()
		want string
	}{
		"typo":           {func() { Model("var x;\nminimize f: y;") }, "model:2:13"},
		"unknown param":  {func() { Model(cubic, Params{"nope": 1}) }, "nope"},
		"unnamed data":   {func() { ModelWith(cubic, []float64{1}) }, "nb.Data{"},
		"unknown name":   {func() { Problem("greedy-9") }, "greedy-9"},
		"missing file":   {func() { File("absent.mod") }, "absent.mod"},
		"negative rho":   {func() { Solve(Model(cubic), lagrangian.Algencan{Rho: -1}) }, "Rho is -1"},
		"two settings":   {func() { Solve(Model(cubic), nil, lagrangian.Settings{}, lagrangian.Settings{}) }, "one Settings"},
		"sweep's typo":   {func() { Sweep(Model(disc), "aera", []float64{1}, nil) }, "did you mean area"},
		"empty sweep":    {func() { Sweep(Model(disc), "area", nil, nil) }, "no values"},
		"swept nothing":  {func() { Sweep(nil, "area", []float64{1}, nil) }, "model text"},
		"no problem":     {func() { Solve(nil, nil) }, "no problem"},
		"nil result":     {func() { Show((*lagrangian.Result)(nil)) }, "nil"},
		"nil problem":    {func() { Show((*lagrangian.Problem)(nil)) }, "nil"},
		"nil figure":     {func() { Figure("f", nil) }, "nil *plots.Figure"},
		"nil table":      {func() { Table("t", nil) }, "nil *table.Table"},
		"ragged table":   {func() { Show(table.New("a").Add(1, 2)) }, "row"},
		"folder in name": {func() { Figure("../f", diagonal()) }, `"../f"`},
		"panic in a rule": {func() {
			Solve(Model(cubic), nil, lagrangian.Settings{Progress: func(lagrangian.Iteration) { panic("oops") }})
		}, "oops"},
	} {
		t.Run(name, func(t *testing.T) {
			r := script(t, func() { c.code(); Show("went on") })
			wantAll(t, r.stderr, c.want)
			if !r.failed || strings.Contains(r.stdout, "went on") || strings.Contains(r.stderr, "goroutine") {
				t.Errorf("%+v", r)
			}
		})
	}
}

func TestShowTakesAnyMix(t *testing.T) {
	r := cell(t, func() {
		p := Model(cubic + " # <script>").WithName("a <b>")
		runs := []*lagrangian.Result{Try(p, lagrangian.Algencan{}), Solve(p, lagrangian.RAlgencan{})}
		Show(p, runs, errors.New("an error"), nil, report{"holds"}, runs[1], diagonal().Panels[0])
	})
	if r.failed || len(r.displays) != 6 {
		t.Fatalf("%d displays; %s", len(r.displays), r.stderr)
	}
	html := func(i int) any { return r.displays[i].Data[protocol.MIMETextHTML] }
	wantAll(t, html(0), "minimize f: x^3;", "&lt;script&gt;", "Jacobian")
	wantAll(t, html(1), "diverged", "RAlgencan", "Algencan on a &lt;b&gt;: lost to greediness")
	wantAll(t, r.displays[2].Data[protocol.MIMETextPlain], "an error")
	wantAll(t, html(3), "holds")
	wantAll(t, html(4), "sign", "multiplier")

	picture, _ := r.displays[5].Data[protocol.MIMEImagePNG].([]byte)
	size, err := png.DecodeConfig(bytes.NewReader(picture))
	if err != nil {
		t.Fatal(err)
	}
	metadata, _ := r.displays[5].Metadata["image/png"].(map[string]any)
	if width, _ := metadata["width"].(int); width <= 0 || width >= size.Width {
		t.Errorf("%d pixels are shown %d wide", size.Width, width)
	}
}

func TestLongTablesAreCutOnlyOnScreen(t *testing.T) {
	r := script(t, func() {
		long := table.New("i")
		for i := range 1000 {
			long.Add(i)
		}
		Table("long", long)
	})
	wantAll(t, r.stdout, "199\n", "first 200 of 1000 rows", "figures/long.tex and .csv")
	csv, _ := os.ReadFile(filepath.Join(r.folder, "figures", "long.csv"))
	wantAll(t, string(csv), "999")
}

func TestExportsGoBesideTheModule(t *testing.T) {
	r := script(t, func() {
		Check(errors.Join(os.WriteFile("go.mod", nil, 0o600), os.Mkdir("note books", 0o700)))
		t.Chdir("note books")
		Figure("a_b & 50%", diagonal())
		t.Setenv("AUGLAG_FIGURES", "elsewhere")
		Table("t", table.New("a").Add(1))
	})
	for _, path := range []string{"figures/a_b & 50%.pdf", "figures/a_b & 50%.svg", "note books/elsewhere/t.tex"} {
		if _, err := os.Stat(filepath.Join(r.folder, path)); err != nil {
			t.Error(err, r.stderr)
		}
	}
}

func TestFileReadsItsData(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(os.WriteFile("m.mod", []byte("param a; var x := a; minimize f: x^2;"), 0o600),
		os.WriteFile("m.dat", []byte("param a := 3;"), 0o600)); err != nil {
		t.Fatal(err)
	}
	if start := File("m.mod", "m.dat").Start(); start[0] != 3 {
		t.Errorf("the start is %v", start)
	}
}

func interruptSelf() {
	ctx := Context()
	Check(Must(os.FindProcess(os.Getpid())).Signal(os.Interrupt))
	<-ctx.Done()
}

func TestInterruptShowsThePartialResult(t *testing.T) {
	r := script(t, func() {
		Solve(Model("var x; minimize f: x; subject to c: x >= 1;"), lagrangian.Penalty{}, lagrangian.Settings{
			Progress: func(it lagrangian.Iteration) {
				if it.K == 3 {
					interruptSelf()
				}
			}})
		Show("went on")
	})
	wantAll(t, r.stdout, "interrupted", "best so far", "multiplier")
	if !r.failed || strings.Contains(r.stdout, "went on") {
		t.Errorf("%+v", r)
	}
}

func TestNothingIsExportedAfterAnInterrupt(t *testing.T) {
	r := script(t, func() { interruptSelf(); Table("t", table.New("partial")) })
	wantAll(t, r.stdout, "partial")
	if _, err := os.Stat(filepath.Join(r.folder, "figures")); err == nil || !r.failed {
		t.Errorf("%+v", r)
	}
}

func TestProgressComesAndGoesOnConcurrentSolves(t *testing.T) {
	r := cell(t, func() {
		drawn := func() bool {
			progress.mu.Lock()
			defer progress.mu.Unlock()
			return progress.visible
		}
		var solves sync.WaitGroup
		var once sync.Once
		for range 2 {
			solves.Go(func() {
				Solve(Model(cubic), nil, lagrangian.Settings{Progress: func(lagrangian.Iteration) {
					once.Do(func() {
						for !drawn() {
							time.Sleep(10 * time.Millisecond)
						}
					})
				}})
			})
		}
		solves.Wait()
	})
	if r.failed || len(r.displays) < 2 {
		t.Fatalf("%+v", r)
	}
	first, last := r.displays[0], r.displays[len(r.displays)-1]
	wantAll(t, first.Data[protocol.MIMETextPlain], "Solving model")
	if first.DisplayID == "" || last.DisplayID != first.DisplayID || last.Data[protocol.MIMETextPlain] != "" {
		t.Errorf("the line began as %+v and ended as %+v", first, last)
	}
}
