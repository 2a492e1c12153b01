package httpguard

import (
	"net/http"
	"strings"
	"testing"
)

const token = "0123456789+abcdef"

func TestOnlyLoopbackGoesWithoutAToken(t *testing.T) {
	for address, open := range map[string]bool{
		"127.0.0.1:1": true, "[::1]:1": true, "LocalHost:1": true,
		":1": false, "0.0.0.0:1": false, "[::]:1": false, "192.0.2.1:1": false, "robot.example:1": false,
	} {
		if err := Check(address, ""); (err == nil) != open {
			t.Errorf("%s without a token: %v", address, err)
		}
		if err := Check(address, token); err != nil {
			t.Errorf("%s with a token: %v", address, err)
		}
	}
	for _, bad := range [][2]string{{"8642", ""}, {"127.0.0.1:99999", ""}, {":1", "short"}, {":1", token + " x"}} {
		if Check(bad[0], bad[1]) == nil {
			t.Errorf("accepted %q", bad)
		}
	}
}

func serve(t *testing.T, token string, handler http.HandlerFunc) string {
	t.Helper()
	server, err := Listen("127.0.0.1:0", token, 2, handler, "viewer.example")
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
}
