// Command auglag-kernel is the GoNB kernel with this checkout set up in it, so
// that a notebook needs no set-up cell, wherever it is kept.
//
// GoNB has no settings for that, and its parts are internal. So install.sh lays
// the folder .workspace/kernel over a copy of GoNB's source and builds it there.
package main

import (
	"flag"
	"fmt"
	"log"
	"log/slog"
	"math/rand/v2"
	"os"
	"time"

	"github.com/janpfeifer/gonb/internal/dispatcher"
	"github.com/janpfeifer/gonb/internal/goexec"
	"github.com/janpfeifer/gonb/internal/goexec/goplsclient"
	"github.com/janpfeifer/gonb/internal/kernel"
	"k8s.io/klog/v2"
)

func main() {
	connection := flag.String("kernel", "", "Jupyter's connection `file`")
	batch := flag.Bool("batch", false, "run for a script: errors are plain text, and there is no completion")
	flag.Parse()
	root := os.Getenv("AUGLAG_ROOT")
	if root == "" {
		log.Fatal("AUGLAG_ROOT does not name the checkout: start Jupyter with make lab")
	}
	klog.SetSlogLogger(slog.New(slog.DiscardHandler))
	// GoNB sleeps for ConnectTimeout before each try at calling gopls, 12 s by
	// default, and gives up after StartTimeout.
	goplsclient.ConnectTimeout, goplsclient.StartTimeout = 500*time.Millisecond, 5*time.Minute
	if *batch {
		goplsclient.StartTimeout = 0
	}

	k, err := kernel.New(*connection)
	if err != nil {
		log.Fatal(err)
	}
	k.HandleInterrupt()
	id := fmt.Sprintf("%08x", rand.Uint32())
	state, err := goexec.New(k, id, false, *batch)
	if err != nil {
		log.Fatal(err)
	}
	state.AutoGet = false // go get asks the network even when every module is at hand
	w := &workspace{root: root, state: state}
	if err := w.prepare(); err != nil {
		log.Fatal(err)
	}
	dispatcher.RunKernel(k.Intercept(func(m kernel.Message) kernel.Message { return &request{Message: m, workspace: w} }), state)
	if err := state.Stop(); err != nil {
		log.Print(err)
	}
	k.ExitWait()
}
