package control

import (
	"context"
	"errors"
	"net/http"
	"path/filepath"
	"slices"
	"sync"

	"github.com/saddle-vision/saddle/internal/rig/board"
	"github.com/saddle-vision/saddle/sink"
)

const calibrationName = "calibration"

var errNoSession = errors.New("no calibration is under way; start one")

// calibration holds the session that is under way, which all pages share.
type calibration struct {
	mu      sync.Mutex
	session *session // nil if there is none
}

func (c *Controller) calibrationRoutes() {
	const path = "/control/calibration"
	report := c.calibration.report
	steer := func(stage string) http.Handler {
		return command(func(context.Context, nothing) error { return c.calibration.current().steer(stage) }, report)
	}
	c.HandleFunc("GET "+path, func(w http.ResponseWriter, _ *http.Request) { answer(w, report()) })
	c.HandleFunc("GET "+path+"/{name}", c.serveCalibration)
	c.Handle("POST "+path+"/start", command(c.startCalibration, report))
	c.Handle("POST "+path+"/fit", steer(fitting))
	c.Handle("POST "+path+"/more", steer(collecting))
	c.Handle("POST "+path+"/cancel", command(func(context.Context, nothing) error { c.calibration.replace(nil); return nil }, report))
	c.Handle("POST "+path+"/apply", command(c.applyCalibration, c.describe))
	c.Handle("POST "+path+"/forget", command(c.forget(calibrationName), c.describe))
}

func (c *calibration) current() *session {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.session
}

func (c *calibration) report() sessionReport { return c.current().report() }

func (c *calibration) replace(next *session) {
	c.mu.Lock()
	old := c.session
	c.session = next
	c.mu.Unlock()
	if old != nil {
		old.stop()
	}
}

type boardRequest struct {
	Columns  int     `json:"columns"`
	Rows     int     `json:"rows"`
	SquareMM float64 `json:"square_mm"`
	Lens     string  `json:"lens"`
}

func (c *Controller) startCalibration(_ context.Context, r boardRequest) error {
	base := c.daemon.Layers()
	if sink.Task(base.Base.Task) != sink.Stereo {
		return errors.New("only a stereo camera is calibrated")
	}
	// Nobody should wave a board for minutes to learn that the result cannot be stored.
	if err := base.makeFolder(); err != nil {
		return err
	}
	s, err := startSession(c.maps, board.Options{
		Columns: r.Columns, Rows: r.Rows, Square: r.SquareMM / 1000, Lens: r.Lens, Live: true, Worker: base.Base.Capture.Worker,
	})
	if err == nil {
		c.calibration.replace(s)
	}
	return err
}

// applyCalibration puts the fitted rig in the place of whatever geometry the config has. Its files
// go into a new folder, so that the two eyes change together, and only when the changes are stored.
func (c *Controller) applyCalibration(ctx context.Context, _ nothing) error {
	result := c.calibration.current().fitted()
	if result == nil {
		return errors.New("there is no fit to apply")
	}
	err := c.change(ctx, func(l *Layers) error {
		folder, err := l.newFolder(calibrationName)
		if err != nil {
			return err
		}
		paths, err := result.Write(filepath.Join(l.folder, folder))
		for i, path := range paths {
			paths[i] = filepath.Join(folder, filepath.Base(path))
		}
		l.set(calibrationName, change{Files: map[string][]string{"calib.files": paths}, Values: map[string]string{
			"calib.unit": "m", "calib.baseline": "0", "calib.size": "", "calib.cameras": "", "calib.lens": "", "calib.rectified": "false",
			"stereo.focal": "0", "stereo.baseline": "0", "stereo.doffs": "0", "stereo.size": "",
		}})
		return err
	})
	if err == nil {
		c.calibration.replace(nil)
	}
	return err
}

func (c *Controller) serveCalibration(w http.ResponseWriter, r *http.Request) {
	l := c.daemon.Layers()
	files := l.changes[calibrationName].Files["calib.files"]
	i := slices.IndexFunc(files, func(path string) bool { return filepath.Base(path) == r.PathValue("name") })
	if i < 0 {
		http.Error(w, "a calibration made in the page has left.yaml and right.yaml", http.StatusNotFound)
		return
	}
	http.ServeFile(w, r, filepath.Join(l.folder, files[i]))
}
