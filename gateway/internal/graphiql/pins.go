package graphiql

import (
	"crypto/sha512"
	"encoding/base64"
	"io/fs"
	"strings"
)

const cdn = "https://cdn.jsdelivr.net/npm/"

// pin is a line of pins.txt.
type pin struct{ name, npmPackage, path, integrity string }

func (p pin) cdnURL() string { return cdn + p.npmPackage + "/" + p.path }

func readPins(files fs.FS) []pin {
	var pins []pin
	for line := range strings.Lines(string(mustRead(files, "pins.txt"))) {
		if words := strings.Fields(line); len(words) > 0 && !strings.HasPrefix(line, "#") {
			pins = append(pins, pin{words[0], words[1], words[2], words[3]})
		}
	}
	return pins
}

// integrity returns the hash in the form that browsers check.
func integrity(body []byte) string {
	sum := sha512.Sum384(body)
	return "sha384-" + base64.StdEncoding.EncodeToString(sum[:])
}
