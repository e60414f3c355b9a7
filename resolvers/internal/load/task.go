package load

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"
	"time"
)

// task is the fetching of one batch.
type task struct {
	*request
	batch   batch
	loaders *loaders
	// leaveWave lets the wave go on without the batch.
	leaveWave func()
	// calls is what is left of the batch's share.
	calls int
	// scanning tasks end in short pages where others wait for more calls.
	scanning bool
	granted  chan int
}

func (l *lane) newTask(b batch, leaveWave func()) *task {
	return &task{request: l.request, batch: b, loaders: l.loaders, leaveWave: leaveWave, calls: l.budget.listShare}
}

// scan gives the task a scan's share of the calls.
func (t *task) scan() { t.scanning, t.calls = true, t.budget.scanShare }

// job is a part of a batch that takes one call at a time.
type job interface {
	// call runs beside the round's other calls.
	call(ctx context.Context)
	// next runs once they have all ended, and returns what is still to do.
	next() []job
	// stop ends the job unfinished.
	stop(why error)
}

// roundsInWave is how many round trips a wave waits for one batch.
const roundsInWave = 2

// run does the jobs in rounds, so that what each does next never depends on which call came back first.
func (t *task) run(ctx context.Context, jobs []job) {
	for round := 0; len(jobs) > 0; round++ {
		if round == roundsInWave {
			t.leaveWave()
		}
		if t.calls <= 0 && !t.scanning {
			t.leaveWave()
			t.calls = t.budget.more(t)
		}
		if t.calls <= 0 || t.scanning && round > 0 && time.Now().After(t.budget.scansEnd) {
			for _, j := range jobs {
				j.stop(t.budget.spent())
			}
			return
		}
		now := jobs[:min(len(jobs), t.calls)]
		t.calls -= len(now)
		inParallel(len(now), func(i int) { now[i].call(ctx) })
		jobs = slices.Clone(jobs[len(now):])
		for _, j := range now {
			jobs = append(jobs, j.next()...)
		}
	}
}

// oneCall is a job that is done after its call.
type oneCall struct {
	do   func(ctx context.Context)
	fail func(error)
}

func (j oneCall) call(ctx context.Context) { j.do(ctx) }
func (j oneCall) next() []job              { return nil }
func (j oneCall) stop(why error)           { j.fail(why) }

// inParallel runs the work side by side. A panic in one part is raised again here, where it costs only its request.
func inParallel(count int, work func(i int)) {
	if count == 1 {
		work(0)
		return
	}
	panics := make([]error, count)
	var parts sync.WaitGroup
	for i := range count {
		parts.Go(func() { panics[i] = try(func() { work(i) }) })
	}
	parts.Wait()
	for _, err := range panics {
		if err != nil {
			panic(err)
		}
	}
}

// try returns the work's panic as an error.
func try(work func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	work()
	return nil
}

// evenly splits the items into the fewest runs of at most size, all of about the same length.
func evenly[T any](items []T, size int) [][]T {
	runs := make([][]T, (len(items)+size-1)/size)
	for i := range runs {
		runs[i] = items[i*len(items)/len(runs) : (i+1)*len(items)/len(runs)]
	}
	return runs
}
