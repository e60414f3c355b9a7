package bytelru

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheLeastRecentlyUsedMakeRoom(t *testing.T) {
	c := New[string, int](10)
	c.Add("a", 1, 4)
	c.Add("b", 2, 4)
	c.Add("b", 3, 5)
	assert.Equal(t, []string{"a", "b"}, c.entries.Keys(), "a replaced value gives its bytes back")

	c.Get("a")
	c.Add("c", 4, 6)
	assert.Equal(t, []string{"a", "c"}, c.entries.Keys())

	c.Add("c", 5, 11)
	assert.Equal(t, []string{"a"}, c.entries.Keys(), "the old value does not stand for one that was too large")
	value, found := c.Get("a")
	assert.Equal(t, []any{1, true}, []any{value, found})
}
