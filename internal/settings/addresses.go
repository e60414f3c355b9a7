package settings

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"zuora-graphql/internal/loopback"
)

// CheckOutbound returns why the gateway must not call the URL, or nil. The error does not quote it.
func CheckOutbound(u *url.URL) error {
	switch {
	case u.Hostname() == "" || (u.Scheme != "https" && u.Scheme != "http"):
		return errNotURL
	case u.Scheme == "http" && !loopback.IsHost(u.Hostname()):
		return errors.New("must use https; http is allowed on loopback only")
	case u.User != nil:
		return errors.New("must not hold a user name or password")
	}
	return nil
}

var errNotURL = errors.New("must be a URL that starts with https://")

func outboundURL(to *string) parser {
	return func(value string) error {
		u, err := url.Parse(value)
		if err != nil {
			return errNotURL
		}
		*to = u.String()
		return CheckOutbound(u)
	}
}

func baseURL(to *string) parser {
	return func(value string) error {
		if strings.ContainsAny(value, "?#") {
			return errors.New("must not have a query or a fragment")
		}
		return outboundURL(to)(strings.TrimRight(value, "/"))
	}
}

// routeSuffix is what stays on a base URL that was copied from one of Zuora's examples.
var routeSuffix = regexp.MustCompile(`(?i)/(v1|oauth/token|object-query)$`)

func (s *Settings) restURL(value string) error {
	if err := baseURL(&s.Zuora.BaseURL)(value); err != nil {
		return err
	}
	u, _ := url.Parse(s.Zuora.BaseURL) // It has just been parsed.
	host := strings.ToLower(u.Hostname())
	isZuora := strings.HasSuffix(host, ".zuora.com")
	switch suffix := routeSuffix.FindString(u.Path); {
	case suffix == "":
	case isZuora || (loopback.IsHost(host) && suffix == u.Path):
		s.Zuora.BaseURL = strings.TrimSuffix(s.Zuora.BaseURL, suffix)
		s.warn("ZUORA_BASE_URL ends in %s, which is left out, since the gateway adds each route's own path", suffix)
	default:
		// A proxy may really serve Zuora under such a path.
		s.warn("ZUORA_BASE_URL ends in %s, and the gateway adds each route's own path after it. If signing in to Zuora fails, remove it", suffix)
	}
	if isZuora && !strings.HasPrefix(host, "rest") && !strings.HasPrefix(host, "services") {
		s.warn("ZUORA_BASE_URL names %s, but Zuora's REST addresses start with rest, as https://rest.eu.zuora.com does", host)
	}
	return nil
}

// publicURL allows http, since the gateway never calls it.
func publicURL(to *string) parser {
	return func(value string) error {
		u, err := url.Parse(value)
		if err != nil || u.Hostname() == "" || (u.Scheme != "https" && u.Scheme != "http") || u.User != nil || strings.ContainsAny(value, "?#") {
			return errors.New("must be a URL such as https://billing.example.com, with no user, query or fragment")
		}
		*to = strings.TrimRight(u.String(), "/")
		if strings.HasSuffix(strings.TrimRight(u.Path, "/"), "/graphql") {
			return errors.New("must be the address of the gateway's root, without /graphql")
		}
		return nil
	}
}

// redisURL leaves all but the scheme to the store, since a URL with several hosts is none to package url.
func redisURL(to *string) parser {
	return func(value string) error {
		scheme, _, found := strings.Cut(strings.ToLower(value), ":")
		if !found || (!strings.HasPrefix(scheme, "redis") && scheme != "unix") {
			return errors.New("must be a URL such as redis://:password@host:6379/0")
		}
		*to = strings.TrimRight(value, "/")
		return nil
	}
}

var defaultPorts = map[string]string{"http": ":80", "https": ":443"}

func origins(to *[]string) parser {
	return func(value string) error {
		for _, origin := range split(value) {
			origin = strings.ToLower(strings.TrimRight(origin, "/"))
			if origin != "*" {
				u, err := url.Parse(origin)
				if err != nil || u.Host == "" || origin != u.Scheme+"://"+u.Host {
					return fmt.Errorf("%q is not an origin: give a scheme and a host with no path, such as https://portal.example.com", origin)
				}
				if strings.Contains(strings.TrimPrefix(u.Host, "*."), "*") {
					return fmt.Errorf("%q may have * only for subdomains, as in https://*.example.com", origin)
				}
				// Browsers leave the default port out of Origin.
				origin = strings.TrimSuffix(origin, defaultPorts[u.Scheme])
			}
			*to = append(*to, origin)
		}
		return nil
	}
}

func address(to *string) parser {
	return func(value string) error {
		*to = strings.TrimRight(strings.TrimPrefix(value, "http://"), "/")
		_, port, err := net.SplitHostPort(*to)
		if err == nil {
			_, err = strconv.ParseUint(port, 10, 16)
		}
		if err != nil {
			return fmt.Errorf("%q is not a host and port, such as 127.0.0.1:8080 or :8080", value)
		}
		return nil
	}
}
