package graphiql

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"net/http"
	"path"
	"strconv"
	"strings"
	"sync"
)

// asset is a script or stylesheet. Its name holds its hash, so browsers may keep it for good.
type asset struct {
	name    string
	body    []byte
	gzipped func() []byte
}

func newAsset(name string, body []byte) *asset {
	sum, extension := sha256.Sum256(body), path.Ext(name)
	return &asset{
		name: fmt.Sprintf("%s-%x%s", strings.TrimSuffix(name, extension), sum[:6], extension),
		body: body,
		gzipped: sync.OnceValue(func() []byte {
			var out bytes.Buffer
			writer := gzip.NewWriter(&out)
			_, _ = writer.Write(body) // Writing to memory cannot fail.
			_ = writer.Close()
			return out.Bytes()
		}),
	}
}

// The system's own table is wrong about scripts on some Windows machines.
var contentTypes = map[string]string{".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8"}

func (a *asset) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header, body := w.Header(), a.body
	if acceptsGzip(r) {
		header.Set("Content-Encoding", "gzip")
		body = a.gzipped()
	}
	header.Add("Vary", "Accept-Encoding")
	header.Set("Cache-Control", "public, max-age=31536000, immutable")
	header.Set("Content-Length", strconv.Itoa(len(body)))
	header.Set("Content-Type", contentTypes[path.Ext(a.name)])
	header.Set("X-Content-Type-Options", "nosniff")
	_, _ = w.Write(body)
}

func acceptsGzip(r *http.Request) bool {
	for offer := range strings.SplitSeq(strings.ReplaceAll(r.Header.Get("Accept-Encoding"), " ", ""), ",") {
		if coding, weight, weighted := strings.Cut(offer, ";q="); coding == "gzip" {
			q, _ := strconv.ParseFloat(weight, 64)
			return !weighted || q > 0
		}
	}
	return false
}
