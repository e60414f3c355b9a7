package zuora

import (
	"fmt"
	"net/url"
	"strings"

	"zuora-graphql/internal/loopback"
)

// wsdlVersion is the first that has ProcessedUsage.
const wsdlVersion = "114"

const soapPath = "/apps/services/a/" + wsdlVersion + ".0"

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
