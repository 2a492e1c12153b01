package control

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"time"
)

const (
	recordKey     = "ros.record.folder"
	recordingName = "saddle-%08d.mcap" // as package bag numbers its files
	mostListed    = 20
	// slowestLink is the rate, in bytes a second, below which a download is given up.
	slowestLink = 50_000
)

type recording struct {
	Number uint64 `json:"number"`
	Bytes  int64  `json:"bytes"`
}

func (l Layers) recordFolder() string {
	return cmp.Or(l.Base.ROS.Record.Folder, filepath.Join(l.folder, "recordings"))
}

func (l Layers) recording() string {
	switch {
	case l.Base.ROS.Record.Folder != "":
		return "always"
	case l.Passing[recordKey] != "":
		return "on"
	}
	return "off"
}

// recordings lists the newest files, the very newest first.
func (l Layers) recordings() []recording {
	list := []recording{}
	entries, _ := os.ReadDir(l.recordFolder())
	for i := len(entries) - 1; i >= 0 && len(list) < mostListed; i-- {
		var number uint64
		_, notOurs := fmt.Sscanf(entries[i].Name(), recordingName, &number)
		if info, err := entries[i].Info(); notOurs == nil && err == nil {
			list = append(list, recording{number, info.Size()})
		}
	}
	return list
}

type recordRequest struct {
	On bool `json:"on"`
}

// record turns the recorder on or off. It is off again after a restart, lest a forgotten one wear out the card.
func (c *Controller) record(ctx context.Context, r recordRequest) error {
	return c.change(ctx, func(l *Layers) error {
		if l.recording() == "always" {
			return errors.New("the config records all the time; clear ros.record.folder to record from here")
		}
		if delete(l.Passing, recordKey); !r.On {
			return nil
		}
		l.Passing[recordKey] = l.recordFolder()
		return l.makeFolder()
	})
}

func (c *Controller) serveRecording(w http.ResponseWriter, r *http.Request) {
	number, notNumber := strconv.ParseUint(r.PathValue("number"), 10, 64)
	name := fmt.Sprintf(recordingName, number)
	path := filepath.Join(c.daemon.Layers().recordFolder(), name)
	info, err := os.Stat(path)
	if notNumber != nil || err != nil {
		http.Error(w, "there is no such recording", http.StatusNotFound)
		return
	}
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(time.Minute + time.Duration(info.Size()/slowestLink)*time.Second))
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("Content-Disposition", "attachment; filename="+name)
	http.ServeFile(w, r, path)
}
