package capture

import (
	"cmp"
	"crypto/md5" //nolint:gosec // the protocol prescribes it
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/url"
	"regexp"
	"strings"
)

var challengeField = regexp.MustCompile(`(\w+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*))`)

// authorization answers a camera's challenges for a GET: by Digest (RFC 7616) if it offers that, as
// most do, and otherwise by Basic.
func authorization(challenges []string, user *url.Userinfo, uri string) string {
	password, _ := user.Password()
	for _, challenge := range challenges {
		if _, fields, ok := strings.Cut(" "+strings.Replace(challenge, "digest ", "Digest ", 1), " Digest "); ok {
			return digest(fields, user.Username(), password, uri, rand.Text())
		}
	}
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(user.Username()+":"+password))
}

func digest(challenge, user, password, uri, clientNonce string) string {
	fields := map[string]string{}
	for _, match := range challengeField.FindAllStringSubmatch(challenge, -1) {
		name := strings.ToLower(match[1])
		fields[name] = cmp.Or(fields[name], match[2]+match[3])
	}
	algorithm, nonce := strings.ToUpper(fields["algorithm"]), fields["nonce"]
	hash := func(parts ...string) string {
		text := []byte(strings.Join(parts, ":"))
		if strings.HasPrefix(algorithm, "SHA-256") {
			return fmt.Sprintf("%x", sha256.Sum256(text))
		}
		return fmt.Sprintf("%x", md5.Sum(text)) //nolint:gosec // the protocol prescribes it
	}
	secret := hash(user, fields["realm"], password)
	if strings.HasSuffix(algorithm, "-SESS") {
		secret = hash(secret, nonce, clientNonce)
	}
	answer := fmt.Sprintf(`Digest username=%q, realm="%s", nonce="%s", uri=%q`, user, fields["realm"], nonce, uri)
	if algorithm != "" {
		answer += ", algorithm=" + fields["algorithm"]
	}
	if opaque, ok := fields["opaque"]; ok {
		answer += `, opaque="` + opaque + `"`
	}
	if fields["qop"] == "" {
		return answer + fmt.Sprintf(", response=%q", hash(secret, nonce, hash("GET", uri)))
	}
	const count = "00000001"
	return answer + fmt.Sprintf(", qop=auth, nc=%s, cnonce=%q, response=%q", count, clientNonce, hash(secret, nonce, count, clientNonce, "auth", hash("GET", uri)))
}
