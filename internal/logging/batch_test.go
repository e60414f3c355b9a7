package logging

import (
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
)

type writes struct {
	mu    sync.Mutex
	texts []string
}

func (w *writes) Write(text []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.texts = append(w.texts, string(text))
	return len(text), nil
}

func (w *writes) all() []string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.texts)
}

func TestBusyLinesShareAWriteAndNoneIsLost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out writes
		batcher := NewBatcher(&out)
		write := func(level zerolog.Level, lines ...string) {
			for _, line := range lines {
				_, _ = batcher.WriteLevel(level, []byte(line))
			}
		}
		write(zerolog.InfoLevel, "a", "b", "c")
		assert.Equal(t, []string{"a"}, out.all())
		time.Sleep(batchWindow)
		synctest.Wait()
		write(zerolog.InfoLevel, "d")
		write(zerolog.ErrorLevel, "e")
		long := strings.Repeat("x", batchBytes)
		write(zerolog.InfoLevel, "f", long, "g")
		batcher.Flush()
		assert.Equal(t, []string{"a", "bc", "de", "f", long, "g"}, out.all())
	})
}
