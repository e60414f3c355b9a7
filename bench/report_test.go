package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWritingThePageReplacesOnlyTheMeasuredSections(t *testing.T) {
	measured := []section{{"## Load\n", "## Load\n\nnew\n"}, {"## Faults\n", "## Faults\n\nonly printed\n"}}
	want := "# Page\n\n## Load\n\nnew\n\n## Notes\n\nkept\n"
	assert.Equal(t, want, withSections("# Page\n\n## Load\n\nold\n\n## Notes\n\nkept\n", measured))
	assert.Equal(t, want, withSections(want, measured))
}
