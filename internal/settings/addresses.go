package settings

import (
	"errors"
	"fmt"
	"net"
	"net/url"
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

func redisURL(to *string) parser {
	return func(value string) error {
		u, err := url.Parse(value)
		if err != nil || (u.Scheme != "redis" && u.Scheme != "rediss" && u.Scheme != "unix") {
			return errors.New("must be a URL such as redis://:password@host:6379/0, with any special characters in the password percent-encoded")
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
