package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/saddle-vision/saddle/internal/obstacle/zone"
)

// keepAlive is how often a quiet event stream sends a comment, which keeps proxies from closing it and
// finds clients that are gone.
const keepAlive = 15 * time.Second

// serveEvents sends each zone's state and then each change, as server-sent events.
func serveEvents(zones *zone.Watcher) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/event-stream")
		changes, cancel := zones.Subscribe()
		defer cancel()
		ticker := time.NewTicker(keepAlive)
		defer ticker.Stop()
		for response := http.NewResponseController(w); r.Method != http.MethodHead && response.Flush() == nil; {
			message := ":"
			select {
			case <-r.Context().Done():
				return
			case <-ticker.C:
			case z := <-changes:
				data, _ := json.Marshal(z) // a zone always encodes, and on one line
				message = "data: " + string(data)
			}
			if allow(response) != nil {
				return
			}
			fmt.Fprintf(w, "%s\n\n", message)
		}
	}
}
