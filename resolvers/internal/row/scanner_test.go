package row

import (
	"bytes"
	"encoding/json"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func FuzzScannerAgreesWithEncodingJSON(f *testing.F) {
	for _, seed := range []string{
		`{}`,
		`{"a":1,"b":-1.0E-7,"c":true,"d":null}`,
		"{ \"a\" :\t[ 1 , { \"b\" : [ ] } ] ,\r\n \"c\" : 2 }",
		`{"a":"\\","b":"\"","c":"\\\"}],:","":""}`,
		`{"\u0069d":"x","a\"b":{"}":"]"}}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, row []byte) {
		var want map[string]json.RawMessage
		// The two differ in how they mend a name that is not Unicode.
		if json.Unmarshal(row, &want) != nil || want == nil || !utf8.Valid(row) || bytes.Contains(bytes.ToLower(row), []byte(`\ud`)) {
			t.Skip()
		}
		got := map[string]json.RawMessage{}
		s := scanner{json: row}
		require.Equal(t, byte('{'), s.peek())
		for s.enter(); s.more(); {
			name := string(s.key())
			got[name] = s.value()
		}
		assert.Equal(t, want, got)
	})
}
