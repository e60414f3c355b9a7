package pipeline

import (
	"errors"
	"sync/atomic"
)

var errOverAllowance = errors.New("is past the allowance")

// Allowance is a number of bytes that concurrent work draws on. A nil one has no end.
type Allowance struct {
	left atomic.Int64
	// shared may be nil.
	shared Memory
}

// Memory is a number of bytes that several allowances share.
type Memory interface {
	Take(n int64) bool
	Return(n int64)
}

// NewAllowanceIn returns an allowance whose bytes also come out of the shared memory.
func NewAllowanceIn(shared Memory, bytes int64) *Allowance {
	a := &Allowance{shared: shared}
	a.left.Store(bytes)
	return a
}

// Take takes n bytes if they are all there, and otherwise none.
func (a *Allowance) Take(n int64) bool {
	if a == nil {
		return true
	}
	for {
		left := a.left.Load()
		if n > left {
			return false
		}
		if a.left.CompareAndSwap(left, left-n) {
			break
		}
	}
	if a.shared != nil && !a.shared.Take(n) {
		a.left.Add(n)
		return false
	}
	return true
}

// Return gives n bytes back.
func (a *Allowance) Return(n int64) {
	if a == nil {
		return
	}
	if a.left.Add(n); a.shared != nil {
		a.shared.Return(n)
	}
}

// Reservation is what the reading of one reply has taken from an allowance. A nil one takes nothing.
type Reservation struct {
	allowance *Allowance
	taken     int64
}

// Take reserves n bytes until the reply has been read. Request.Read returns its error as it is.
func (r *Reservation) Take(n int) error {
	if r == nil {
		return nil
	}
	if !r.allowance.Take(int64(n)) {
		return errOverAllowance
	}
	r.taken += int64(n)
	return nil
}

func (r *Reservation) giveBack(n int) {
	if r != nil {
		r.taken -= int64(n)
		r.allowance.Return(int64(n))
	}
}

func (r *Reservation) release() { r.allowance.Return(r.taken) }
