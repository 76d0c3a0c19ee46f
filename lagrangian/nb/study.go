package nb

import (
	"sync/atomic"
	"time"

	"github.com/auglag/auglag/lagrangian/study"
)

// Study runs a study, with a progress bar if it takes more than a second. An
// interrupt shows the rows so far and ends the cell; if the study has a File,
// running the cell again goes on from there.
func Study(s study.Study) *study.Results {
	own := s.Progress
	var latest atomic.Pointer[study.Progress]
	latest.Store(&study.Progress{})
	s.Progress = func(p study.Progress) {
		latest.Store(&p)
		if own != nil {
			own(p)
		}
	}
	stop := progress.follow(func(time.Duration) string { return latest.Load().String() })
	ctx, done := untilInterrupt()
	results, err := study.Run(ctx, s)
	done()
	stop()
	if results != nil && ctx.Err() != nil {
		Show(results)
		Check(errInterrupted)
	}
	Check(err)
	return results
}
