package soak

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"sync"
	"testing"
	"time"
)

const (
	maxAge = time.Second
	// transit is allowed for a picture's way to the daemon on a busy machine, which the daemon cannot know.
	transit = 250 * time.Millisecond
)

// auditor keeps asking for the latest map, and fails the test if it is given one that the camera knows
// to be stale, or whose size would make its distances wrong.
type auditor struct {
	end func()

	// These may be read after end.
	maps   int
	oldest time.Duration // by the camera's clock
	hidden time.Duration // the most by which the daemon understated an age
}

func audit(t testing.TB, address string, c *camera, width int) *auditor {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	a := &auditor{end: func() { cancel(); running.Wait() }}
	t.Cleanup(a.end)
	running.Go(func() {
		for ; ; time.Sleep(20 * time.Millisecond) {
			if err := a.check(ctx, address, c, width); ctx.Err() != nil {
				break
			} else if err != nil {
				t.Errorf("during the fault %q: %v", fault(c.fault.Load()), err)
				return
			}
		}
		if a.maps == 0 {
			t.Error("no map was audited")
		}
	})
	return a
}

func (a *auditor) check(ctx context.Context, address string, c *camera, width int) error {
	asked := time.Now()
	body, err := fetch(ctx, "http://"+address+"/stream?planes=raw_left&after=-1&limit=1")
	if err != nil {
		return err
	}
	var info struct {
		Width    int
		Captured time.Time
		AgeMS    float64 `json:"age_ms"`
	}
	line, left, _ := bytes.Cut(body, []byte("\n"))
	if json.Unmarshal(line, &info) != nil || info.Width != width || len(left) < width {
		return fmt.Errorf("want a map %d wide, and got %q", width, line)
	}
	taken, ok := c.whenTaken(left[:width])
	if !ok {
		return fmt.Errorf("the camera never took the picture of %s", line)
	}
	// The map was served after it was asked for, and no sooner than the daemon says.
	hidden := info.Captured.Sub(taken)
	age := max(asked.Sub(taken), hidden+time.Duration(info.AgeMS*float64(time.Millisecond)))
	if a.maps, a.oldest, a.hidden = a.maps+1, max(a.oldest, age), max(a.hidden, hidden); age > maxAge+transit {
		return fmt.Errorf("a map that is %v old was served as %.0f ms old", age, info.AgeMS)
	}
	return nil
}

func fetch(ctx context.Context, url string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	return io.ReadAll(response.Body)
}
