package operations

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
)

func sha(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }

func hashExtension(hash string) string {
	return `{"persistedQuery":{"version":1,"sha256Hash":"` + hash + `"}}`
}

func byHash(hash string) gt.RequestOption {
	return gt.Param("extensions", json.RawMessage(hashExtension(hash)))
}

var notFound = []string{"PERSISTED_QUERY_NOT_FOUND"}

func TestAutomaticPersistedQueries(t *testing.T) {
	env := gt.Start(t)
	miss := env.Query("", byHash(sha(gt.ShowcaseQuery)), gt.Header("Accept", strictJSON))
	require.Equal(t, notFound, miss.Codes())
	assert.Equal(t, "PersistedQueryNotFound", miss.Errors[0].Message)
	assert.Equal(t, http.StatusOK, miss.Status)

	assert.Equal(t, []string{"BAD_USER_INPUT"}, env.Query(gt.TypenameQuery, byHash(sha(gt.ShowcaseQuery))).Codes(), "a hash cannot be claimed for other text")
	assert.JSONEq(t, gt.ShowcaseData, string(env.Query(gt.ShowcaseQuery, byHash(sha(gt.ShowcaseQuery))).Data))
	hit := env.Do(http.MethodGet, "/graphql?extensions="+url.QueryEscape(hashExtension(sha(gt.ShowcaseQuery))), nil)
	assert.JSONEq(t, gt.ShowcaseData, string(hit.Data))

	env.Query("{ junk }", byHash(sha("{ junk }")))
	assert.Equal(t, notFound, env.Query("", byHash(sha("{ junk }"))).Codes(), "an invalid document is not kept")

	off := env.Replica(gt.Setting("GATEWAY_APQ_BYTES", "0"))
	assert.Equal(t, []string{"PERSISTED_QUERY_NOT_SUPPORTED"}, off.Query("", byHash(sha(gt.ShowcaseQuery))).Codes())
}

func TestTrustedDocuments(t *testing.T) {
	const trusted, other = "{\n  trusted: __typename\n}", "{ other: __typename }"
	for format, manifest := range map[string]string{
		"Apollo":              fmt.Sprintf(`{"format":"apollo-persisted-query-manifest","version":1,"operations":[{"id":"home","name":"","type":"query","body":%q}]}`, trusted),
		"a map, from Windows": fmt.Sprintf("\uFEFF{\r\n  \"home\": %q\r\n}\r\n", trusted),
	} {
		t.Run(format, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "manifest.json")
			require.NoError(t, os.WriteFile(path, []byte(manifest), 0o600))
			lax := gt.Start(t, gt.SignIn(), gt.Setting("GATEWAY_TRUSTED_DOCUMENTS", path))
			env := lax.Replica(gt.Setting("GATEWAY_TRUSTED_DOCUMENTS_ONLY", "true"))
			asCustomer := gt.Bearer(env.CustomerToken("a1"))

			for way, reply := range map[string]gt.Reply{
				"documentId":     env.Query("", asCustomer, gt.Param("documentId", "home")),
				"id":             env.Query("", asCustomer, gt.Param("id", "home")),
				"doc_id":         env.Query("", asCustomer, gt.Param("doc_id", "home")),
				"prefixed hash":  env.Query("", asCustomer, gt.Param("documentId", "sha256:"+sha(trusted))),
				"id as the hash": env.Query("", asCustomer, byHash("home")),
				"hash":           env.Query("", asCustomer, byHash(sha(trusted))),
				"text":           env.Query("{\r\n  trusted: __typename\r\n}\r\n", asCustomer),
				"GET":            env.Do(http.MethodGet, "/graphql?documentId=home", nil, asCustomer),
				"not strict":     lax.Query("", asCustomer, gt.Param("documentId", "home")),
			} {
				assert.JSONEq(t, `{"trusted":"Query"}`, string(reply.Data), way)
			}

			assert.Equal(t, []string{"FORBIDDEN"}, env.Query(other, asCustomer, byHash(sha(other))).Codes())
			assert.Equal(t, notFound, env.Query("", byHash(sha(other))).Codes(), "the customer registered nothing")
			assert.Empty(t, env.Query(other, byHash(sha(other))).Errors, "staff run and register anything")
			for way, reply := range map[string]gt.Reply{
				"text":                    env.Query(other, asCustomer),
				"text under a trusted id": env.Query(other, asCustomer, gt.Param("documentId", "home")),
				"what staff registered":   env.Query("", asCustomer, byHash(sha(other))),
				"an unknown id":           env.Query("", asCustomer, gt.Param("documentId", "away")),
			} {
				assert.Equal(t, []string{"FORBIDDEN"}, reply.Codes(), way)
			}
			assert.Nil(t, env.Query(other, asCustomer, byHash("home")).Data)
			assert.Empty(t, lax.Query(other, asCustomer).Errors)
		})
	}
}
