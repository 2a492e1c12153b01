package capture

import (
	"net/url"
	"regexp"
	"strings"
)

const hidden = "xxxxx"

// The first group of each pattern is a secret.
var secretPatterns = []*regexp.Regexp{
	// A password in an address. People leave "@", "/" and spaces unescaped, so it runs to the last "@".
	regexp.MustCompile(`(?s)://[^\s:/]*:(.*)@`),
	// A token in place of the user.
	regexp.MustCompile(`://([^\s:/@]+)@`),
	// A query parameter, a GStreamer property or a command's flag.
	regexp.MustCompile(`(?i)(?:pass(?:w(?:or)?d|phrase)?|pas|pwd?|token|key|secret|auth|signature|sig|[?&]p)\s*=\s*("[^"]*"|'[^']*'|[^\s&"']+)`),
	regexp.MustCompile(`(?i)\s(?:-u|--user)[ =]["']?[^\s:]+:(\S+)`),
	regexp.MustCompile(`(?i)\s--?(?:password|token|secret)\s+("[^"]*"|'[^']*'|\S+)`),
}

// Redact returns a source with its passwords and tokens hidden.
func Redact(source string) string {
	for _, pattern := range secretPatterns {
		matches := pattern.FindAllStringSubmatchIndex(source, -1)
		for i := len(matches) - 1; i >= 0; i-- {
			source = source[:matches[i][2]] + hidden + source[matches[i][3]:]
		}
	}
	return source
}

// conceal hides a source's secrets in what another program said about it. A program that misreads
// an address quotes pieces of the password as a host or a port, so the pieces are hidden too.
func conceal(text, source string) string {
	text = Redact(text)
	for _, pattern := range secretPatterns {
		for _, match := range pattern.FindAllStringSubmatch(source, -1) {
			decoded, _ := url.PathUnescape(match[1])
			for piece := range strings.FieldsFuncSeq(match[1]+" "+decoded, func(r rune) bool { return strings.ContainsRune(` "'@/:?#!&`, r) }) {
				text = strings.ReplaceAll(text, piece, hidden)
			}
		}
	}
	return text
}
