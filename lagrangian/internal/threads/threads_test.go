package threads

import (
	"runtime"
	"testing"
)

func TestCountIsInheritedAndShared(t *testing.T) {
	if got := Count(t.Context()); got != runtime.GOMAXPROCS(0) {
		t.Errorf("the default is %d", got)
	}
	for workers, want := range []int{7, 7, 3, 2, 1, 1, 1, 1, 1} {
		if got := Count(Share(With(t.Context(), 7), workers)); got != want {
			t.Errorf("each of %d workers has %d of 7 threads, want %d", workers, got, want)
		}
	}
}

func TestConcurrentTasksRunOnceEach(t *testing.T) {
	for workers := range 5 {
		calls, byWorker := make([]int, 1000), make([]int, max(workers, 1))
		For(workers, len(calls), func(worker, task int) {
			calls[task]++
			byWorker[worker]++ // a race, if a worker's calls overlap
		})
		for task, n := range calls {
			if n != 1 {
				t.Fatalf("%d workers ran task %d %d times", workers, task, n)
			}
		}
	}
}

func TestConcurrentPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "fault" {
			t.Errorf("recovered %v", cause)
		}
	}()
	For(3, 100, func(_, task int) {
		if task == 50 {
			panic("fault")
		}
	})
}
