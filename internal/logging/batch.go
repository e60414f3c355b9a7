package logging

import (
	"io"
	"sync"
	"time"

	"github.com/rs/zerolog"
)

const (
	// batchWindow is how long a line may wait for others.
	batchWindow = 5 * time.Millisecond
	// batchBytes is the most that a pipe takes in one piece, so that no other writer's line lands inside one of ours.
	batchBytes = 4096
)

// Batcher joins the lines of a busy server into fewer writes. A line after a quiet spell, a warning and an error go out at once.
type Batcher struct {
	out io.Writer

	mu        sync.Mutex
	held      []byte
	lastWrite time.Time
	timer     *time.Timer
}

// NewBatcher returns a writer that must be flushed before the program ends.
func NewBatcher(out io.Writer) *Batcher { return &Batcher{out: out} }

func (b *Batcher) Write(line []byte) (int, error) { return b.WriteLevel(zerolog.NoLevel, line) }

// WriteLevel makes it a zerolog.LevelWriter.
func (b *Batcher) WriteLevel(level zerolog.Level, line []byte) (_ int, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.held)+len(line) > batchBytes {
		err = b.writeHeld()
	}
	first := len(b.held) == 0
	b.held = append(b.held, line...)
	switch {
	case level > zerolog.InfoLevel || time.Since(b.lastWrite) > batchWindow:
		err = b.writeHeld()
	case b.timer == nil:
		b.timer = time.AfterFunc(batchWindow, b.Flush)
	case first:
		b.timer.Reset(batchWindow)
	}
	return len(line), err
}

// Flush writes the lines that are waiting.
func (b *Batcher) Flush() {
	b.mu.Lock()
	defer b.mu.Unlock()
	_ = b.writeHeld() // a log that cannot be written has no place for its error
}

func (b *Batcher) writeHeld() (err error) {
	if len(b.held) > 0 {
		_, err = b.out.Write(b.held)
		b.held, b.lastWrite = b.held[:0], time.Now()
	}
	return err
}
