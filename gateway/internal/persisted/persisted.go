// Package persisted finds the document that a request names: a trusted one from a manifest,
// or an automatic persisted query.
package persisted

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"strings"

	"zuora-graphql/internal/problem"
)

// Apollo's clients know these codes, and their messages, by heart.
const (
	NotFound     problem.Code = "PERSISTED_QUERY_NOT_FOUND"
	NotSupported problem.Code = "PERSISTED_QUERY_NOT_SUPPORTED"
)

// Reference is how a request names its document. At least one part is set.
type Reference struct {
	Text string
	// Hash is extensions.persistedQuery.sha256Hash.
	Hash string
	// ID is documentId, or one of its older names.
	ID string
}

// Options configure Documents.
type Options struct {
	Trusted Manifest
	// TrustedOnly lets customers run nothing else.
	TrustedOnly bool
	// AutomaticBytes bounds the automatic persisted queries. Zero turns them off.
	AutomaticBytes int64
	// Shared may be nil.
	Shared SharedStore
}

// Documents is safe for concurrent use.
type Documents struct {
	trusted     Manifest
	trustedOnly bool
	automatic   *automaticStore // nil when off
}

// New returns the documents that requests can name.
func New(options Options) *Documents {
	d := &Documents{trusted: options.Trusted, trustedOnly: options.TrustedOnly}
	if options.AutomaticBytes > 0 {
		d.automatic = newAutomaticStore(options.AutomaticBytes, options.Shared)
	}
	return d
}

// Resolve returns the text to run.
func (d *Documents) Resolve(ctx context.Context, ref Reference, staff bool) (string, *problem.Error) {
	if ref.Text != "" && ref.Hash != "" && !d.namesText(ref) {
		return "", problem.New(problem.BadUserInput, "provided sha does not match query: send the SHA-256 of the query's exact text, in hex.")
	}
	if ref.Text != "" && !d.restricted(staff) {
		return ref.Text, nil
	}
	if text, found := d.trusted.find(ref); found {
		return text, nil
	}
	switch {
	case d.restricted(staff):
		return "", problem.New(problem.Forbidden, "Customers may run only trusted documents, and this is not one. Add it to the gateway's manifest.")
	case ref.Hash == "":
		return "", problem.New(NotFound, "PersistedQueryNotFound")
	case d.automatic == nil:
		return "", problem.New(NotSupported, "PersistedQueryNotSupported")
	}
	if text, found := d.automatic.load(ctx, strings.ToLower(ref.Hash)); found {
		return text, nil
	}
	return "", problem.New(NotFound, "PersistedQueryNotFound")
}

// Remember registers an automatic persisted query, if the request asked for that.
// It is for documents that proved valid, so that junk cannot push the others out.
func (d *Documents) Remember(ctx context.Context, ref Reference, staff bool) {
	if ref.Text != "" && ref.Hash != "" && d.automatic != nil && !d.restricted(staff) {
		d.automatic.save(ctx, hashOf(ref.Text), ref.Text)
	}
}

func (d *Documents) restricted(staff bool) bool { return d.trustedOnly && !staff }

// namesText reports whether the hash is the text's SHA-256, or its id in the manifest.
func (d *Documents) namesText(ref Reference) bool {
	return strings.EqualFold(ref.Hash, hashOf(ref.Text)) || d.trusted.byID[ref.Hash] == ref.Text
}

func hashOf(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:])
}
