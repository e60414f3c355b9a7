package sample

import "math/rand/v2"

// stream is a supply of random numbers, ids and serial numbers. Stories on one stream leave the ids, numbers and
// amounts of the others as they are, which examples and tests quote.
type stream struct {
	random, ids *rand.Rand
	// Serial numbers start after serialBase.
	serialBase int
	serials    map[string]int
}

func newStream(seed uint64, serialBase int) *stream {
	return &stream{rand.New(rand.NewPCG(2026, seed)), rand.New(rand.NewPCG(2026, seed+1)), serialBase, map[string]int{}}
}

func (s *stream) lastSerial(prefix string) int { return s.serialBase + s.serials[prefix] }

// within runs a story, and all that it plans, on a stream.
func (c *company) within(s *stream, story func()) {
	outer := c.stream
	c.stream = s
	story()
	c.stream = outer
}

// aside runs a story beside the year's main ones.
func (c *company) aside(story func()) { c.within(c.sideStream, story) }
