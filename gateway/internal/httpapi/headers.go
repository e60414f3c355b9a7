package httpapi

import (
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"mime"
	"net/http"
	"strconv"
	"strings"
)

const (
	requestIDHeader  = "X-Request-Id"
	explainHeader    = "X-Zuora-Explain"
	strictHeader     = "X-Zuora-Strict"
	showCallerHeader = "X-Show-Caller"
	jsonType         = "application/json"
	responseType     = "application/graphql-response+json"
)

// Values that every reply shares, and that nothing may change.
var (
	noSniff             = []string{"nosniff"}
	noStore             = []string{"no-store"}
	gzipEncoding        = []string{"gzip"}
	varyOnEncoding      = []string{"Accept-Encoding"}
	jsonContentType     = []string{jsonType + "; charset=utf-8"}
	responseContentType = []string{responseType + "; charset=utf-8"}
)

// requestID returns the caller's id if it is fit for a log line and for Zuora-Track-Id, or else a new one.
func requestID(header http.Header) string {
	const alphabet = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_.=/+"
	if id := header.Get(requestIDHeader); id != "" && len(id) <= 64 && strings.Trim(id, alphabet) == "" {
		return id
	}
	var random [8]byte
	var id [16]byte
	binary.BigEndian.PutUint64(random[:], rand.Uint64())
	hex.Encode(id[:], random[:])
	return string(id[:])
}

// negotiate picks the reply's media type: the one of highest quality, and the first among equals.
func negotiate(accept []string) (statusTells, acceptable bool) {
	best, stated := 0.0, false
	for _, line := range accept {
		for entry := range strings.SplitSeq(line, ",") {
			mediaType, parameters, _ := strings.Cut(strings.ToLower(entry), ";")
			mediaType = strings.TrimSpace(mediaType)
			stated = stated || mediaType != ""
			switch mediaType {
			case responseType, jsonType, "application/*", "*/*":
				if q := quality(parameters); q > best {
					best, statusTells = q, mediaType == responseType
				}
			}
		}
	}
	return statusTells, best > 0 || !stated
}

func quality(parameters string) float64 {
	for parameter := range strings.SplitSeq(parameters, ";") {
		if value, found := strings.CutPrefix(strings.TrimSpace(parameter), "q="); found {
			if q, err := strconv.ParseFloat(value, 64); err == nil {
				return q
			}
		}
	}
	return 1
}

// checkContentType insists on JSON, which also means that a browser must ask before it posts from another origin.
func checkContentType(header http.Header) *badRequest {
	contentType := header.Get("Content-Type")
	if contentType == jsonType {
		return nil
	}
	mediaType, parameters, err := mime.ParseMediaType(contentType)
	if charset := strings.ToLower(parameters["charset"]); err != nil || mediaType != jsonType || (charset != "" && charset != "utf-8" && charset != "utf8") {
		return &badRequest{http.StatusUnsupportedMediaType, "Send the body in UTF-8, with the header Content-Type: application/json."}
	}
	return nil
}

func wantsFresh(header http.Header) bool {
	for _, line := range header["Cache-Control"] {
		if strings.Contains(strings.ToLower(line), "no-cache") {
			return true
		}
	}
	return false
}

// wantsStrict refuses a value that it does not know, since whoever sent that believes their queries to be checked.
// A client and a router may each have sent the header.
func wantsStrict(header http.Header) (strict bool, bad *badRequest) {
	for _, line := range header[strictHeader] {
		for value := range strings.SplitSeq(line, ",") {
			switch strings.ToLower(strings.TrimSpace(value)) {
			case "true", "1":
				strict = true
			case "false", "0", "":
			default:
				return false, &badRequest{http.StatusBadRequest, strictHeader + " must be true or false."}
			}
		}
	}
	return strict, nil
}

func isOn(header http.Header, name string) bool {
	value := header.Get(name)
	return value == "1" || strings.EqualFold(value, "true")
}
