package httpguard

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
)

const minTokenLength = 16

// Check refuses an address that is malformed, or that reaches beyond this machine without a token.
func Check(address, token string) error {
	host, port, err := net.SplitHostPort(address)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return fmt.Errorf("cannot listen on %q; write a host and a port, as in 127.0.0.1:8642", address)
	}
	if token == "" && !isLoopback(host) {
		return fmt.Errorf("%s can be reached from other machines, so it needs a token; set one, or listen on 127.0.0.1:%s", address, port)
	}
	if token != "" && len(token) < minTokenLength {
		return fmt.Errorf("the token is too easy to guess; use at least %d characters", minTokenLength)
	}
	if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return errors.New("the token must be printable ASCII without spaces")
	}
	return nil
}

func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}

// guard decides which requests reach the handler.
type guard struct {
	token   string
	trusted []string
}

// refuse returns the status and the reason for turning a request away, or 0.
func (g guard) refuse(r *http.Request) (int, string) {
	switch {
	case !g.knowsHost((&url.URL{Host: r.Host}).Hostname()):
		return http.StatusForbidden, "unknown Host; use the IP address, or list this name in the config"
	case !g.knowsOrigin(r):
		return http.StatusForbidden, "pages of other sites may not use this server"
	case !g.hasToken(r):
		return http.StatusUnauthorized, "send the token as 'Authorization: Bearer TOKEN', or add ?token=TOKEN to the address"
	case r.ContentLength != 0:
		return http.StatusRequestEntityTooLarge, "requests have no body"
	}
	return 0, ""
}

// knowsHost keeps out a page whose own name was made to resolve to this machine.
func (g guard) knowsHost(host string) bool {
	if isLoopback(host) || g.trusts(host) {
		return true
	}
	if g.token == "" {
		return false
	}
	_, notIP := netip.ParseAddr(host)
	own, _ := os.Hostname()
	return notIP == nil || strings.EqualFold(host, own) || strings.EqualFold(host, own+".local")
}

func (g guard) knowsOrigin(r *http.Request) bool {
	header := r.Header.Get("Origin")
	if header == "" {
		// Browsers name no origin when another site embeds a picture or a script.
		return r.Header.Get("Sec-Fetch-Site") != "cross-site" || r.Header.Get("Sec-Fetch-Dest") == "document"
	}
	origin, err := url.Parse(header)
	return err == nil && (strings.EqualFold(origin.Host, r.Host) || g.trusts(origin.Hostname()) || g.trusts(header))
}

func (g guard) trusts(host string) bool {
	return host != "" && slices.ContainsFunc(g.trusted, func(name string) bool { return strings.EqualFold(name, host) })
}

func (g guard) hasToken(r *http.Request) bool {
	if g.token == "" {
		return true
	}
	scheme, sent, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		// A query spells a space as a plus, and tokens have no spaces.
		sent = strings.ReplaceAll(r.URL.Query().Get("token"), " ", "+")
	}
	got, want := sha256.Sum256([]byte(sent)), sha256.Sum256([]byte(g.token))
	return subtle.ConstantTimeCompare(got[:], want[:]) == 1
}
