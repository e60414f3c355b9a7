package released

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/pdflink"
	"zuora-graphql/internal/seal"
	"zuora-graphql/zuora/sandbox"
)

// storedLink is a pdfUrl that a release gave. During a rollout, a replica of the next release must serve it.
type storedLink struct {
	Lookup   string `json:"lookup"`
	Number   string `json:"number"`
	Customer bool   `json:"customer,omitempty"`
	// Setup wrote the link, with Key. ReadBy must serve it.
	Setup  string `json:"setup,omitempty"`
	ReadBy string `json:"readBy,omitempty"`
	Key    string `json:"key"`
	URL    string `json:"url"`
}

var linksToStore = []storedLink{
	{Lookup: `invoice(id: "n3")`, Number: "INV-3", Key: sandbox.ClientSecret},
	{Lookup: `invoice(id: "n3")`, Number: "INV-3", Key: sandbox.ClientSecret, Customer: true},
	{Lookup: `creditMemo(id: "cm0")`, Number: "CM-0", Key: sandbox.ClientSecret, Customer: true},
	{Lookup: `debitMemo(id: "dm0")`, Number: "DM-0", Key: oldKey, Setup: "old key", ReadBy: "new key"},
}

func (p program) checkPDFLinks(t *testing.T) {
	deployed := p.deployments(t)
	if *record != "" {
		var links []storedLink
		for _, link := range linksToStore {
			link.URL = firstObject[storedLink](t, deployed(link.Setup).ask(t, link.Customer, "{ "+link.Lookup+" { url: pdfUrl } }"), "url").URL
			links = append(links, link)
		}
		store(t, "pdf-links.json", "links", links)
	}
	for release, links := range stored[storedLink](t, "pdf-links.json", "links") {
		for _, link := range links {
			gateway := deployed(link.ReadBy).gateway
			t.Run(release+"/"+link.Number, func(t *testing.T) {
				route, token := link.expiringIn(t, time.Minute)
				file := gateway.send(t, http.MethodGet, route+token, "", nil)
				require.Equal(t, http.StatusOK, file.status, file.body)
				assert.Contains(t, file.header.Get("Content-Disposition"), `"`+link.Number+`.pdf"`)
				assert.Contains(t, file.body, link.Number)

				// A download does not show whom it is charged to.
				document, err := pdflink.New(seal.New([]string{link.Key}), "").Open(token)
				require.NoError(t, err)
				assert.Equal(t, link.Customer, document.Customer)
				assert.NotEmpty(t, document.Caller)

				route, token = link.expiringIn(t, -time.Minute)
				assert.Equal(t, http.StatusForbidden, gateway.send(t, http.MethodGet, route+token, "", nil).status)
			})
		}
	}
}

// expiringIn returns the link with another expiry and nothing else changed, since the stored one lapsed after ten minutes.
func (l storedLink) expiringIn(t *testing.T, wait time.Duration) (route, token string) {
	const purpose = "pdf link 1"
	start := strings.LastIndex(l.URL, "/") + 1
	sealed, err := base64.RawURLEncoding.DecodeString(l.URL[start:])
	require.NoError(t, err)
	sealer := seal.New([]string{l.Key})
	content, opened := sealer.Open(purpose, sealed)
	require.True(t, opened, "the seal no longer opens")
	content = regexp.MustCompile(`"e":\d+`).ReplaceAll(content, fmt.Appendf(nil, `"e":%d`, time.Now().Add(wait).Unix()))
	return l.URL[:start], base64.RawURLEncoding.EncodeToString(sealer.Seal(purpose, content))
}
