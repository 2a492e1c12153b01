package control

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"mime"
	"net/http"
	"reflect"
	"time"

	"github.com/saddle-vision/saddle/internal/output/httpguard"
	"github.com/saddle-vision/saddle/sink"
)

// Daemon is what is controlled.
type Daemon interface {
	Status() sink.Status
	// Layers returns the settings in use.
	Layers() Layers
	// Change calls edit on the settings in use, and runs with the result. Once that has worked it calls
	// keep. After any error the old settings are in use. Changes are made one at a time.
	Change(ctx context.Context, edit func(Layers) (Layers, error), keep func() error) error
}

// Maps gives the pictures to calibrate with and to paint on. The caller releases each; both may give nil.
type Maps interface {
	Fresh() *sink.Map
	Held(sequence uint64) *sink.Map
}

// Controller answers the requests under /control/.
type Controller struct {
	*http.ServeMux
	daemon      Daemon
	maps        Maps
	calibration calibration
	painting    painting
}

// New returns a controller, which must be closed.
func New(daemon Daemon, maps Maps) *Controller {
	c := &Controller{ServeMux: http.NewServeMux(), daemon: daemon, maps: maps}
	c.HandleFunc("GET /control/{$}", func(w http.ResponseWriter, _ *http.Request) { answer(w, c.describe()) })
	c.HandleFunc("GET /control/config.yaml", c.serveConfig)
	c.Handle("POST /control/settings", command(c.changeSettings, c.describe))
	c.Handle("POST /control/record", command(c.record, c.describe))
	c.HandleFunc("GET /control/recordings/{number}", c.serveRecording)
	c.Handle("POST /control/zones", command(c.changeZones, c.describe))
	c.calibrationRoutes()
	c.classRoutes()
	return c
}

// Close ends a calibration that is under way.
func (c *Controller) Close() error {
	c.calibration.replace(nil)
	return nil
}

// controls is what the page may change, as it is now.
type controls struct {
	Version    int          `json:"version"`
	Settings   []setting    `json:"settings"`
	Recording  string       `json:"recording"` // on, off, or always if the config says so
	Recordings []recording  `json:"recordings"`
	Calibrated bool         `json:"calibrated"` // in the page
	Classes    *classReport `json:"classes"`
	areas
}

func (c *Controller) describe() controls {
	l := c.daemon.Layers()
	now := l.saved()
	return controls{
		Version: 1, Settings: settingsOf(l, now, c.daemon.Status()), Recording: l.recording(), Recordings: l.recordings(),
		Calibrated: l.holds(calibrationName), Classes: l.classes(), areas: areasOf(now),
	}
}

func (c *Controller) serveConfig(w http.ResponseWriter, _ *http.Request) {
	now := c.daemon.Layers().saved()
	text, err := now.Public()
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/yaml")
	fmt.Fprintln(w, `# The settings in use, with the changes made in the page. "saddle config default" explains each key.`)
	if root := now.StateRoot(); root != "" && bytes.Contains(text, []byte(root+"/")) {
		fmt.Fprintf(w, "# They name files in %q. For another machine or the service, copy those and change their paths.\n", root)
	}
	_, _ = w.Write(text)
}

// change edits the settings, and stores them once the daemon has run with them.
func (c *Controller) change(ctx context.Context, edit func(*Layers) error) error {
	var before, after Layers
	return c.daemon.Change(ctx, func(l Layers) (Layers, error) {
		before, after = l.clone(), l.clone()
		err := edit(&after)
		return after, err
	}, func() error {
		if reflect.DeepEqual(before.changes, after.changes) {
			return nil
		}
		return after.save()
	})
}

// forget returns the command that undoes a stored change.
func (c *Controller) forget(name string) func(context.Context, nothing) error {
	return func(ctx context.Context, _ nothing) error {
		return c.change(ctx, func(l *Layers) error {
			delete(l.changes, name)
			return nil
		})
	}
}

// nothing is the body of a command without arguments.
type nothing struct{}

// command returns the handler of a POST that does something, and then answers with a report.
func command[Body, Report any](do func(context.Context, Body) error, report func() Report) http.HandlerFunc {
	return query(func(ctx context.Context, body Body) (Report, error) {
		err := do(ctx, body)
		return report(), err
	})
}

// query returns the handler of a POST in JSON. A browser sends that type to another origin only
// after asking, which a form cannot do.
func query[Body, Report any](do func(context.Context, Body) (Report, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
			http.Error(w, "send JSON, with the header 'Content-Type: application/json'", http.StatusUnsupportedMediaType)
			return
		}
		var body Body
		decoder := json.NewDecoder(r.Body)
		decoder.DisallowUnknownFields()
		err := decoder.Decode(&body)
		if err == nil && decoder.More() {
			err = errors.New("more follows the first value")
		}
		if err != nil {
			http.Error(w, fmt.Sprintf("cannot read the request: %.200v", err), http.StatusBadRequest)
			return
		}
		// Planning or fitting may outlast the server's usual patience.
		response := http.NewResponseController(w)
		_ = response.SetReadDeadline(time.Time{})
		report, err := do(r.Context(), body)
		_ = response.SetWriteDeadline(time.Now().Add(httpguard.WriteTimeout))
		if err != nil {
			http.Error(w, err.Error(), http.StatusUnprocessableEntity)
			return
		}
		answer(w, report)
	}
}

func answer(w http.ResponseWriter, value any) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(value)
}
