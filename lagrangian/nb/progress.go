package nb

import (
	"fmt"
	"sync"
	"time"

	"github.com/janpfeifer/gonb/gonbui"
)

const (
	progressDelay   = time.Second
	progressRefresh = 250 * time.Millisecond
)

// Progress shows how a long loop of your own is getting on, in one line that
// each call replaces and the next output removes. It shows nothing in the
// cell's first second, and can be called as often as is handy.
func Progress(format string, args ...any) {
	progress.set(fmt.Sprintf(format, args...))
}

// progressLine is the one line that all goroutines of a cell share.
type progressLine struct {
	mu      sync.Mutex
	notTill time.Time // the next time that it may change
	id      string    // of its output; empty until it is drawn below the latest one
	visible bool
}

var progress = progressLine{notTill: time.Now().Add(progressDelay)}

func (l *progressLine) set(text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if time.Now().Before(l.notTill) {
		return
	}
	if l.id == "" {
		l.id = gonbui.UniqueId()
	}
	l.notTill, l.visible = time.Now().Add(progressRefresh/2), true
	send(output{text: text, progressID: l.id})
}

func (l *progressLine) clear() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.visible {
		l.visible = false
		send(output{progressID: l.id})
	}
}

// retire clears the line and gives up its place, ahead of another output.
func (l *progressLine) retire() {
	l.clear()
	l.mu.Lock()
	defer l.mu.Unlock()
	l.id = ""
}

// follow keeps the line up to date from a second from now until stop is called.
func (l *progressLine) follow(describe func(elapsed time.Duration) string) (stop func()) {
	began, done := time.Now(), make(chan struct{})
	var follower sync.WaitGroup
	follower.Go(func() {
		for wait := progressDelay; ; wait = progressRefresh {
			select {
			case <-time.After(wait):
				l.set(describe(time.Since(began)))
			case <-done:
				if wait == progressRefresh {
					l.clear()
				}
				return
			}
		}
	})
	return func() {
		close(done)
		follower.Wait()
	}
}
