package httpguard

import (
	"net"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/system/listen"
)

const token = "0123456789+abcdef"

func TestOnlyLoopbackGoesWithoutAToken(t *testing.T) {
	for address, open := range map[string]bool{
		"127.0.0.1:1": true, "[::1]:1": true, "LocalHost:1": true,
		":1": false, "0.0.0.0:1": false, "[::]:1": false, "192.0.2.1:1": false, "robot.example:1": false,
	} {
		if err := listen.Check(address, ""); (err == nil) != open {
			t.Errorf("%s without a token: %v", address, err)
		}
		if err := listen.Check(address, token); err != nil {
			t.Errorf("%s with a token: %v", address, err)
		}
	}
	for _, bad := range [][2]string{{"8642", ""}, {"127.0.0.1:99999", ""}, {":1", "short"}, {":1", token + " x"}} {
		if listen.Check(bad[0], bad[1]) == nil {
			t.Errorf("accepted %q", bad)
		}
	}
}

func serve(t *testing.T, token string, handler http.HandlerFunc) string {
	t.Helper()
	server, err := Rules{Token: token, MaxClients: 2, Trusted: []string{"viewer.example", "https://app.example:8443/"}, Probes: []string{"/health"}, MaxBody: 4}.Listen("127.0.0.1:0", handler)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Close() })
	return "http://" + server.Addr().String()
}

// ask leaves the response open until the test ends.
func ask(t *testing.T, url, header, body string) int {
	t.Helper()
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, url, strings.NewReader(body))
	if name, value, _ := strings.Cut(header, ": "); name == "Host" {
		request.Host = value
	} else if name != "" {
		request.Header.Set(name, value)
	}
	response, err := new(http.Transport).RoundTrip(request)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = response.Body.Close() })
	return response.StatusCode
}

func TestRequestsAreChecked(t *testing.T) {
	hostname = func() (string, error) { return "robot.farm.example", nil }
	t.Cleanup(func() { hostname = os.Hostname })
	nothing := func(http.ResponseWriter, *http.Request) {}
	for _, c := range []struct {
		token, path, header, body string
		want                      int
	}{
		{want: 200},
		{header: "Host: localhost:9000", want: 200},
		{header: "Host: viewer.example", want: 200},
		{header: "Host: other.example", want: 403},
		{header: "Origin: https://viewer.example", want: 200},
		{header: "Origin: https://other.example", want: 403},
		{header: "Origin: http://127.0.0.1:1", want: 403},
		{header: "Origin: null", want: 403},
		{header: "Sec-Fetch-Site: cross-site", want: 403},
		{header: "X-Long: " + strings.Repeat("x", 20000), want: 431},
		{body: "x", want: 413},
		{token: token, path: "/?token=" + token, header: "Host: robot.local:8642", want: 200},
		{token: token, path: "/?token=" + token, header: "Host: Robot.local.", want: 200},
		{token: token, path: "/?token=" + token, header: "Host: other.local", want: 403},
		{header: "Host: robot.local", want: 403},
		{token: token, want: 401},
		{token: token, path: "/?token=wrong", want: 401},
		{token: token, header: "Authorization: Bearer " + token, want: 200},
		{token: token, path: "/?token=" + token, want: 200},
		{token: token, path: "/?token=" + token, header: "Host: 192.0.2.1:8642", want: 200},
		{token: token, path: "/?token=" + token, header: "Host: other.example", want: 403},
	} {
		if got := ask(t, serve(t, c.token, nothing)+c.path, c.header, c.body); got != c.want {
			t.Errorf("%.60v: status %d, want %d", c, got, c.want)
		}
	}
}

func TestClientsAreBounded(t *testing.T) {
	url := serve(t, "", func(w http.ResponseWriter, r *http.Request) {
		_ = http.NewResponseController(w).Flush()
		<-r.Context().Done()
	})
	for i, want := range []int{200, 200, 429} {
		if got := ask(t, url, "", ""); got != want {
			t.Errorf("client %d: status %d, want %d", i, got, want)
		}
	}
	for range 3 * maxProbes { // more than the server keeps open
		conn, err := net.Dial("tcp", strings.TrimPrefix(url, "http://"))
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
	}
	if got := ask(t, url+"/health", "", ""); got != 200 {
		t.Errorf("beside full streams and idle connections a probe gets %d", got)
	}
}

func TestTrustedPagesMayReadAndPost(t *testing.T) {
	url := serve(t, token, func(http.ResponseWriter, *http.Request) {})
	const app, other, bearer = "https://app.example:8443", "https://app.example", "Bearer " + token
	for _, c := range []struct {
		method, body string
		header       http.Header
		want         int
		allowed      string
	}{
		{"OPTIONS", "", http.Header{"Origin": {app}, "Access-Control-Request-Method": {"POST"}}, 204, app},
		{"OPTIONS", "", http.Header{"Origin": {other}, "Access-Control-Request-Method": {"POST"}}, 403, ""},
		{"GET", "", http.Header{"Origin": {app}}, 401, app},
		{"POST", "1234", http.Header{"Origin": {app}, "Authorization": {bearer}}, 200, app},
		{"POST", "12345", http.Header{"Authorization": {bearer}}, 413, ""},
		{"POST", "1234", http.Header{"Origin": {other}, "Authorization": {bearer}}, 403, ""},
		{"GET", "", http.Header{"Sec-Fetch-Site": {"cross-site"}, "Referer": {app + "/"}, "Authorization": {bearer}}, 200, ""},
		{"GET", "", http.Header{"Sec-Fetch-Site": {"cross-site"}, "Referer": {other + "/"}, "Authorization": {bearer}}, 403, ""},
	} {
		request, _ := http.NewRequestWithContext(t.Context(), c.method, url, strings.NewReader(c.body))
		request.Header = c.header
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		response.Body.Close()
		if allowed := response.Header.Get("Access-Control-Allow-Origin"); response.StatusCode != c.want || allowed != c.allowed {
			t.Errorf("%v: status %d for %q", c, response.StatusCode, allowed)
		}
	}
}
