package value

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func FuzzTheQuickCheckTakesOnlyRealTimes(f *testing.F) {
	for _, seed := range []string{"2026-02-28T23:59:59Z", "2026-01-01T00:00:00-08:00", "2026-02-30T00:00:00Z", "2026-13-01T24:00:60+25:00", "2026-02-28"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if isUsualInstant(text) {
			assert.NoError(t, new(time.Time).UnmarshalText(text))
		}
		if isUsualDate(text) {
			_, err := time.Parse(time.DateOnly, string(text))
			assert.NoError(t, err)
		}
	})
}
