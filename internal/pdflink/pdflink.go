// Package pdflink makes and reads the short-lived links with which a browser fetches a document's PDF.
package pdflink

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"time"

	"zuora-graphql/internal/seal"
)

// Route is the path, under the gateway's root, that a link's token follows.
const Route = "/pdf/"

const (
	lifetime = 10 * time.Minute
	purpose  = "pdf link 1"
)

// Why Open refuses a token.
var (
	ErrInvalid = errors.New("the link was altered, or sealed with another key")
	ErrExpired = errors.New("the link has expired")
)

// Document is what a link grants, and to whom.
type Document struct {
	// Type is "Invoice", "CreditMemo" or "DebitMemo".
	Type string `json:"t"`
	ID   string `json:"i"`
	// Number names the file.
	Number string `json:"n"`
	// Caller is the access.Caller's Subject, to whom the download is charged.
	Caller   string `json:"s"`
	Customer bool   `json:"c,omitempty"`
}

type payload struct {
	Document
	Expires int64 `json:"e"`
}

// Links is safe for concurrent use.
type Links struct {
	sealer *seal.Sealer
	prefix string
}

// New returns links under the gateway's root, which is a URL, a path or empty, with no slash at its end.
func New(sealer *seal.Sealer, root string) *Links {
	return &Links{sealer: sealer, prefix: root + Route}
}

// URL returns a link that is good for ten minutes. Whoever holds it gets the PDF, so check access first.
func (l *Links) URL(d Document) string {
	plain, _ := json.Marshal(payload{d, time.Now().Add(lifetime).Unix()}) // Strings and numbers cannot fail.
	return l.prefix + base64.RawURLEncoding.EncodeToString(l.sealer.Seal(purpose, plain))
}

// Open returns the document of a link's token, which is what follows Route.
func (l *Links) Open(token string) (Document, error) {
	sealed, err := base64.RawURLEncoding.DecodeString(token)
	// The decoder overlooks line breaks and the last character's spare bits.
	if err != nil || base64.RawURLEncoding.EncodeToString(sealed) != token {
		return Document{}, ErrInvalid
	}
	var p payload
	if plain, ok := l.sealer.Open(purpose, sealed); !ok || json.Unmarshal(plain, &p) != nil {
		return Document{}, ErrInvalid
	}
	if time.Now().Unix() > p.Expires {
		return Document{}, ErrExpired
	}
	return p.Document, nil
}
