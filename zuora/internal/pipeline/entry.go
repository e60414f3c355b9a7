package pipeline

import (
	"bytes"
	"encoding/json"
	"errors"
	"time"
)

// entry is what Zuora answered to a call: a page, or a refusal. It never changes once it is in the cache.
type entry struct {
	label
	page   Page
	readAt time.Time
	bytes  int64
	// customer is whose share it takes.
	customer string
	// serial tells the entry from others that its key has held.
	serial uint64
}

// label is stored before the body, as a line of JSON. Replicas of other releases read it, so its form stays.
type label struct {
	Stamp stamp
	// Fresh is how long the entry answers by itself, and Life how long it may stand in. Both count from the read.
	Fresh, Life time.Duration
	Refusal     *refusal `json:",omitempty"`
}

// refusal is an Error that Zuora would give again.
type refusal struct {
	NotFound                          bool
	Status                            int
	Summary, Code, Message, RequestID string
}

// refusalOf returns nil for any other failure.
func refusalOf(err error) *refusal {
	e, ok := errors.AsType[*Error](err)
	if !ok || !errors.Is(e, ErrRefused) && !errors.Is(e, ErrNotFound) {
		return nil
	}
	return &refusal{errors.Is(e, ErrNotFound), e.Status, e.Summary, e.Code, e.Message, e.RequestID}
}

func (r *refusal) err() *Error {
	e := &Error{Kind: ErrRefused, Status: r.Status, Summary: r.Summary, Code: r.Code, Message: r.Message, RequestID: r.RequestID}
	if r.NotFound {
		e.Kind = ErrNotFound
	}
	return e
}

func (r *refusal) size() int {
	if r == nil {
		return 0
	}
	return entryOverhead + len(r.Code) + len(r.Message) + len(r.RequestID)
}

// isData reports rows, or the word that the one row asked for is missing.
func (e *entry) isData(r *Request) bool { return e.Refusal == nil || e.Refusal.NotFound && r.ByKey }

func (e *entry) freshAt(now time.Time) bool { return e.Fresh > 0 && now.Sub(e.readAt) < e.Fresh }

func (e *entry) livesAt(now time.Time) bool { return now.Sub(e.readAt) < e.Life }

func (l label) before(body []byte) []byte {
	line, _ := json.Marshal(l) // plain data
	return bytes.Join([][]byte{line, body}, []byte("\n"))
}

func cutLabel(stored []byte) (l label, body []byte, ok bool) {
	line, body, found := bytes.Cut(stored, []byte("\n"))
	ok = found && json.Unmarshal(line, &l) == nil
	return l, body, ok
}
