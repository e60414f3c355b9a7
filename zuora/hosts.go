package zuora

import (
	"fmt"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"zuora-graphql/internal/loopback"
)

// defaultWSDL is the first version that has ProcessedUsage.
const defaultWSDL = 114

var (
	soapPath    = fmt.Sprintf("/apps/services/a/%d.0", defaultWSDL)
	soapVersion = regexp.MustCompile(`/([0-9]+)(\.[0-9]+)?$`)
)

// soapHosts gives the SOAP host of each REST host.
var soapHosts = map[string]string{
	"rest.zuora.com":            "www.zuora.com",
	"rest.na.zuora.com":         "na.zuora.com",
	"rest.apisandbox.zuora.com": "apisandbox.zuora.com",
	"rest.sandbox.na.zuora.com": "sandbox.na.zuora.com",
	"rest.test.zuora.com":       "test.zuora.com",
	"rest.eu.zuora.com":         "eu.zuora.com",
	"rest.sandbox.eu.zuora.com": "sandbox.eu.zuora.com",
	"rest.test.eu.zuora.com":    "test.eu.zuora.com",
	"rest.ap.zuora.com":         "ap.zuora.com",
	"rest.test.ap.zuora.com":    "test.ap.zuora.com",
}

func (c *Config) endpoints() (rest, soap *url.URL, err error) {
	if rest, err = parseEndpoint("base URL", c.BaseURL); err != nil {
		return nil, nil, err
	}
	if c.SOAPURL != "" {
		if soap, err = parseEndpoint("SOAP URL", c.SOAPURL); err == nil && soap.Path == "" {
			soap.Path = soapPath
		}
		return rest, soap, err
	}
	if host, known := soapHosts[strings.ToLower(rest.Hostname())]; known {
		return rest, &url.URL{Scheme: "https", Host: host, Path: soapPath}, nil
	}
	return rest, &url.URL{Scheme: rest.Scheme, Host: rest.Host, Path: rest.Path + soapPath}, nil
}

// soapEndpoint raises the version that the SOAP URL ends in to the one that a statement needs.
// A URL that ends in none, such as a proxy's, is used as it is.
func (c *Client) soapEndpoint(wsdl int) *url.URL {
	if wsdl == 0 {
		return c.soapURL
	}
	match := soapVersion.FindStringSubmatch(c.soapURL.Path)
	if match == nil {
		return c.soapURL
	}
	if version, err := strconv.Atoi(match[1]); err != nil || version >= wsdl {
		return c.soapURL
	}
	raised := *c.soapURL
	raised.Path = fmt.Sprintf("%s/%d.0", strings.TrimSuffix(raised.Path, match[0]), wsdl)
	return &raised
}

// parseEndpoint never repeats the text, which may hold a password.
func parseEndpoint(name, text string) (*url.URL, error) {
	u, err := url.Parse(strings.TrimRight(strings.TrimSpace(text), "/"))
	switch {
	case err != nil || u.Hostname() == "":
		return nil, fmt.Errorf("the Zuora %s must be a whole URL, starting with https://", name)
	case u.Scheme != "https" && (u.Scheme != "http" || !loopback.IsHost(u.Hostname())):
		return nil, fmt.Errorf("the Zuora %s must be https, or http on loopback", name)
	case u.User != nil || u.RawQuery != "" || u.Fragment != "":
		return nil, fmt.Errorf("the Zuora %s cannot hold a user, a query or a fragment", name)
	}
	return u, nil
}
