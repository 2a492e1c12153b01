package web

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle-vision/saddle/internal/output/cloud"
	"github.com/saddle-vision/saddle/sink"
)

var (
	planeNames = []string{"disparity", "depth", "u", "v", "labels", "confidence", "camera", "right", "color", "raw_left", "raw_right"}
	// Camera pictures are sent only when asked for.
	defaultPlanes = planeNames[:6]

	errEnough = errors.New("the client has all the maps it asked for")
)

// record heads each map of a stream, as one line of JSON. The planes' bytes follow in order.
type record struct {
	sink.Info
	Scan   *sink.Scan `json:"scan,omitempty"`
	Planes []plane    `json:"planes"`
}

type plane struct {
	Name  string `json:"name"`
	Type  string `json:"dtype"` // as NumPy spells it
	Shape []int  `json:"shape"`
	Bytes int    `json:"bytes"`
}

// subscription is what one client asked for.
type subscription struct {
	planes []string
	named  bool   // the client chose the planes
	step   int    // every step-th pixel of every step-th row
	limit  int    // maps; 0 for no end
	after  *int64 // if set, the latest map comes at once unless it has this sequence number
	hold   bool   // the maps stay available under /held/
	body   []byte
}

func parseSubscription(query url.Values) (*subscription, error) {
	s := &subscription{planes: defaultPlanes, step: 1}
	for key := range query {
		var err error
		switch value := query.Get(key); key {
		case "token":
		case "planes":
			s.planes, s.named = strings.Split(value, ","), true
			if slices.ContainsFunc(s.planes, func(name string) bool { return !slices.Contains(planeNames, name) }) {
				return nil, fmt.Errorf("planes are chosen from %s", strings.Join(planeNames, ","))
			}
		case "step":
			if s.step, err = strconv.Atoi(value); err != nil || s.step < 1 || s.step > 64 {
				return nil, errors.New("step must be 1 to 64")
			}
		case "limit":
			if s.limit, err = strconv.Atoi(value); err != nil || s.limit < 0 {
				return nil, errors.New("limit must be a number of maps")
			}
		case "after":
			s.after = new(int64)
			if *s.after, err = strconv.ParseInt(value, 10, 64); err != nil {
				return nil, errors.New("after must be the sequence number of a map, or -1")
			}
		case "hold":
			if s.hold, err = strconv.ParseBool(value); err != nil {
				return nil, errors.New("hold must be 0 or 1")
			}
		default:
			return nil, fmt.Errorf("unknown parameter %q; there are planes, step, limit, after and hold", key)
		}
	}
	return s, nil
}

func (s *Server) serveStream(w http.ResponseWriter, r *http.Request) {
	wanted, err := parseSubscription(r.URL.Query())
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	queue := s.streams.Subscribe(1) // before looking at the latest, so that no map slips between
	out := &stream{Server: s, subscription: wanted, w: w, response: http.NewResponseController(w)}
	ctx, stop := context.WithCancel(r.Context())
	defer stop()
	if out.begin() != nil || r.Method == http.MethodHead {
		stop()
	}
	_ = queue.Each(ctx, func(m *sink.Map) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		return out.send(m)
	})
}

// stream is the answer to one subscription.
type stream struct {
	*Server
	*subscription
	w        http.ResponseWriter
	response *http.ResponseController
	begun    bool
	sent     int
}

// begin answers as far as the latest map allows. Before the first map it cannot tell whether chosen
// planes exist, and leaves the status open.
func (s *stream) begin() error {
	s.w.Header().Set("Content-Type", "application/octet-stream")
	m := s.maps.latestOfAnyAge()
	if m == nil {
		if s.named {
			return nil
		}
		return s.response.Flush()
	}
	defer m.Release()
	if s.after != nil {
		return s.send(m)
	}
	if err := s.admit(m); err != nil {
		return err
	}
	return s.response.Flush()
}

// admit refuses a map that lacks what was asked for, with the reason if the answer has not begun.
func (s *stream) admit(m *sink.Map) error {
	err := s.check(m)
	if err != nil && !s.begun {
		_ = allow(s.response)
		http.Error(s.w, err.Error(), http.StatusNotFound)
	}
	s.begun = true
	return err
}

func (s *stream) send(m *sink.Map) error {
	if err := s.admit(m); err != nil {
		return err
	}
	if m.Stale() || s.after != nil && *s.after == int64(m.Sequence) || slices.Contains(s.planes, "color") && s.color.pending(m) {
		return nil
	}
	if s.after != nil {
		*s.after = int64(m.Sequence)
	}
	if s.hold {
		s.maps.hold(m)
	}
	if err := errors.Join(allow(s.response), json.NewEncoder(s.w).Encode(s.pack(m))); err != nil {
		return err
	}
	if _, err := s.w.Write(s.body); err != nil {
		return err
	}
	if s.sent++; s.sent == s.limit {
		return errEnough
	}
	return s.response.Flush()
}

// check says why m is of no use to a client that chose its planes. One that lists the planes of
// several tasks, or disparity beside depth, is ready to do without some.
func (s *subscription) check(m *sink.Map) error {
	if !s.named {
		return nil
	}
	if m.Task == sink.Stereo && m.Camera == nil && slices.Contains(s.planes, "depth") && !slices.Contains(s.planes, "disparity") {
		return errors.New("depth needs metres; calibrate, set calib.files or stereo.focal and stereo.baseline, or ask for disparity")
	}
	has := func(name string) bool {
		values, bytes := planeOf(m, name)
		return len(values)+len(bytes) > 0
	}
	if !slices.ContainsFunc(s.planes, has) {
		present := slices.DeleteFunc(slices.Clone(planeNames), func(name string) bool { return !has(name) })
		return fmt.Errorf("a %s map has no plane %s; choose from %s", m.Task, strings.Join(s.planes, " or "), strings.Join(present, ","))
	}
	return nil
}

// planeOf returns a plane as numbers or as bytes, or neither if m lacks it.
func planeOf(m *sink.Map, name string) ([]float32, []uint8) {
	floats := map[string][]float32{"disparity": m.Disparity, "depth": m.Depth, "u": m.U, "v": m.V}
	octets := map[string][]uint8{"labels": m.Labels, "confidence": m.Confidence, "camera": m.Views[0].Pix, "right": m.Views[1].Pix,
		"color": cloud.Colors(m).Pix, "raw_left": m.Raw[0].Pix, "raw_right": m.Raw[1].Pix}
	return floats[name], octets[name]
}

// pack fills body with the wanted planes that m has, and describes them.
func (s *subscription) pack(m *sink.Map) record {
	head := record{Info: m.Info(), Scan: m.Scan, Planes: []plane{}}
	s.body = s.body[:0]
	for _, name := range planeNames {
		values, bytes := planeOf(m, name)
		if len(values)+len(bytes) == 0 || !slices.Contains(s.planes, name) {
			continue
		}
		width, height := m.Width, m.Height
		if eye := slices.Index([]string{"raw_left", "raw_right"}, name); eye >= 0 { // a vertical rig's maps are turned, and eyes may differ
			width, height = m.Raw[eye].Width, m.Raw[eye].Height
		}
		p := plane{name, "<f4", []int{(height + s.step - 1) / s.step, (width + s.step - 1) / s.step}, len(s.body)}
		channels := len(bytes) / (width * height)
		if channels > 0 {
			p.Type = "|u1"
		}
		if channels > 1 {
			p.Shape = append(p.Shape, channels)
		}
		for y := 0; y < height; y += s.step {
			if row := y * width; channels == 0 {
				s.body = appendFloats(s.body, values[row:][:width], s.step)
			} else {
				s.body = appendPixels(s.body, bytes[row*channels:][:width*channels], channels, s.step)
			}
		}
		p.Bytes = len(s.body) - p.Bytes
		head.Planes = append(head.Planes, p)
	}
	return head
}

func appendFloats(dst []byte, row []float32, step int) []byte {
	for x := 0; x < len(row); x += step {
		dst = binary.LittleEndian.AppendUint32(dst, math.Float32bits(row[x]))
	}
	return dst
}

func appendPixels(dst, row []byte, channels, step int) []byte {
	if step == 1 {
		return append(dst, row...)
	}
	for x := 0; x < len(row); x += channels * step {
		dst = append(dst, row[x:x+channels]...)
	}
	return dst
}
