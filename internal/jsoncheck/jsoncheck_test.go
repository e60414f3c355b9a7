package jsoncheck

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

const sample = ` {"id":"8a90a08c8f0d4c6f","é\u00e9\n\"":[-0.5e+10,0,12E3,true,false,null,{},[ ]], "a" : {"b":"\\\/ ~` + "\x7f\xa2\xdc" + `"}}` + "\r\n\t"

func agree(t *testing.T, text []byte) {
	whole := func(end int) bool { return end != Malformed && Space(text, end) == len(text) }
	start, want := Space(text, 0), json.Valid(text)
	walked := Object(text, start, func(_ []byte, at int) int { return Value(text, at) })
	if whole(Value(text, start)) != want || whole(walked) != (want && text[start] == '{') {
		t.Fatalf("encoding/json says %v of %q", want, text)
	}
}

func FuzzAgainstEncodingJSON(f *testing.F) {
	for _, seed := range []string{sample, "", "01", "-", "1.", "1e", "[1,]", `{"a":1,}`, `{"a"}`, `"\u12g4"`, "nul", `"` + "\x00" + `"`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if len(text) < maxDepth {
			agree(t, text)
		}
	})
}

func TestEveryCutAndEveryChangeOfOneByte(t *testing.T) {
	for at := range len(sample) {
		agree(t, []byte(sample[:at]))
		agree(t, []byte(sample[:at]+sample[at+1:]))
		text := []byte(sample)
		for c := range 256 {
			text[at] = byte(c)
			agree(t, text)
		}
	}
}

func TestMembersComeWithTheirNamesUnescaped(t *testing.T) {
	text, got := []byte(`{ "\u0069d" : "x", "a\"b":{"}":"]"} ,"":[1 ]}`), map[string]string{}
	Object(text, 0, func(name []byte, at int) int {
		end := Value(text, at)
		got[string(name)] = string(text[at:end])
		return end
	})
	assert.Equal(t, map[string]string{"id": `"x"`, `a"b`: `{"}":"]"}`, "": "[1 ]"}, got)
}

func TestDepthIsBounded(t *testing.T) {
	assert.Equal(t, Malformed, Value([]byte(strings.Repeat("[", 10_001)+strings.Repeat("]", 10_001)), 0))
	assert.Equal(t, Malformed, Value([]byte(strings.Repeat(`{"a":`, 10_001)+"1"+strings.Repeat("}", 10_001)), 0))
}
