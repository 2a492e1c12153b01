package httpguard

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/system/listen"
)

// Rules say who is served, and how much.
type Rules struct {
	Token      string
	Trusted    []string // names accepted as a request's Host, and origins or their hosts accepted as its Origin
	MaxClients int      // requests answered at once
	Probes     []string // paths with short answers, which have places of their own beside MaxClients
	MaxBody    int64    // bytes in the body of a POST; no other request has one
}

// refuse returns the status and the reason for turning a request away, or 0.
func (g Rules) refuse(r *http.Request) (int, string) {
	switch {
	case !g.knowsHost((&url.URL{Host: r.Host}).Hostname()):
		return http.StatusForbidden, "unknown Host; use the IP address, or list this name in the config"
	case !g.knowsOrigin(r):
		return http.StatusForbidden, "pages of other sites may not use this server"
	case !g.hasToken(r) && !isPreflight(r):
		return http.StatusUnauthorized, "send the token as 'Authorization: Bearer TOKEN', or add ?token=TOKEN to the address"
	case r.ContentLength != 0 && (r.Method != http.MethodPost || g.MaxBody == 0):
		return http.StatusRequestEntityTooLarge, "requests have no body"
	case r.ContentLength < 0 || r.ContentLength > g.MaxBody:
		return http.StatusRequestEntityTooLarge, fmt.Sprintf("a body must state its length, which is at most %d bytes", g.MaxBody)
	}
	return 0, ""
}

// knowsHost keeps out a page whose own name was made to resolve to this machine.
func (g Rules) knowsHost(host string) bool {
	if host = strings.TrimSuffix(host, "."); listen.IsLoopback(host) || g.trusts(host) {
		return true
	}
	if g.Token == "" {
		return false
	}
	_, notIP := netip.ParseAddr(host)
	own, _ := hostname()
	return notIP == nil || strings.EqualFold(host, own) || strings.EqualFold(host, LocalName())
}

var hostname = os.Hostname

// LocalName returns the name under which multicast DNS announces this machine.
func LocalName() string {
	own, _ := hostname()
	label, _, _ := strings.Cut(own, ".")
	return label + ".local"
}

func (g Rules) knowsOrigin(r *http.Request) bool {
	header := r.Header.Get("Origin")
	if header == "" {
		// Browsers name no origin when another site embeds a picture or a script, but only a referrer.
		return r.Header.Get("Sec-Fetch-Site") != "cross-site" || r.Header.Get("Sec-Fetch-Dest") == "document" || g.trustsOrigin(r.Referer())
	}
	origin, err := url.Parse(header)
	return err == nil && strings.EqualFold(origin.Host, r.Host) || g.trustsOrigin(header)
}

func (g Rules) trustsOrigin(address string) bool {
	origin, err := url.Parse(address)
	return err == nil && (g.trusts(origin.Hostname()) || g.trusts(origin.Host) || g.trusts(origin.Scheme+"://"+origin.Host))
}

// isPreflight recognises a browser's question whether it may send a request. It never has the token.
func isPreflight(r *http.Request) bool {
	return r.Method == http.MethodOptions && r.Header.Get("Access-Control-Request-Method") != ""
}

// share lets the pages of a trusted origin read the answer.
func (g Rules) share(header http.Header, r *http.Request) {
	header.Set("Vary", "Origin")
	if origin := r.Header.Get("Origin"); g.trustsOrigin(origin) {
		header.Set("Access-Control-Allow-Origin", origin)
		header.Set("Access-Control-Allow-Headers", "Authorization, Content-Type")
		header.Set("Access-Control-Expose-Headers", "Saddle-Map, Retry-After")
		header.Set("Access-Control-Max-Age", "600")
	}
}

func (g Rules) trusts(host string) bool {
	return host != "" && slices.ContainsFunc(g.Trusted, func(name string) bool { return strings.EqualFold(strings.TrimSuffix(name, "/"), host) || name == host })
}

func (g Rules) hasToken(r *http.Request) bool {
	if g.Token == "" {
		return true
	}
	scheme, sent, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		// A query spells a space as a plus, and tokens have no spaces.
		sent = strings.ReplaceAll(r.URL.Query().Get("token"), " ", "+")
	}
	got, want := sha256.Sum256([]byte(sent)), sha256.Sum256([]byte(g.Token))
	return subtle.ConstantTimeCompare(got[:], want[:]) == 1
}
