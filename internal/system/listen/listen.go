// Package listen holds the rule for where a server may listen: on loopback, or behind a token.
package listen

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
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
	if token == "" && !IsLoopback(host) {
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

// IsLoopback reports whether a host name or address stays on this machine.
func IsLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}
