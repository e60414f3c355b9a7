package tenantfile

import (
	_ "embed"
	"sync"
)

//go:embed sample.json
var sampleText []byte

var sample = sync.OnceValue(func() *File {
	file, err := Parse(sampleText)
	if err != nil {
		panic("tenantfile: sample.json: " + err.Error())
	}
	return file
})

// Sample returns the sample tenant's file. It is shared, and must not be changed.
func Sample() *File { return sample() }
