package web

import (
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

	"github.com/saddle-vision/saddle/internal/sink"
)

var (
	planeNames = []string{"disparity", "depth", "u", "v", "labels", "confidence", "camera", "right"}
	// Camera pictures are sent only when asked for.
	defaultPlanes = planeNames[:6]

	errEnough = errors.New("the client has all the maps it asked for")
)

// record heads each map of a stream, as one line of JSON. The planes' bytes follow in order.
type record struct {
	sink.Info
	Planes []plane `json:"planes"`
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
	step   int // every step-th pixel of every step-th row
	limit  int // maps; 0 for no end
	body   []byte
}

func parseSubscription(query url.Values) (*subscription, error) {
	s := &subscription{planes: defaultPlanes, step: 1}
	for key := range query {
		var err error
		switch value := query.Get(key); key {
		case "token":
		case "planes":
			s.planes = strings.Split(value, ",")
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
		default:
			return nil, fmt.Errorf("unknown parameter %q; there are planes, step and limit", key)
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
	w.Header().Set("Content-Type", "application/octet-stream")
	if r.Method == http.MethodHead {
		return
	}
	queue, response, sent := s.streams.Subscribe(1), http.NewResponseController(w), 0
	_ = response.Flush()
	_ = queue.Each(r.Context(), func(m *sink.Map) error {
		if m.Stale() {
			return nil
		}
		if err := errors.Join(allow(response), json.NewEncoder(w).Encode(wanted.pack(m))); err != nil {
			return err
		}
		if _, err := w.Write(wanted.body); err != nil {
			return err
		}
		if sent++; sent == wanted.limit {
			return errEnough
		}
		return response.Flush()
	})
}

// pack fills body with the wanted planes that m has, and describes them.
func (s *subscription) pack(m *sink.Map) record {
	head := record{Info: m.Info(), Planes: []plane{}}
	floats := map[string][]float32{"disparity": m.Disparity, "depth": m.Depth, "u": m.U, "v": m.V}
	octets := map[string][]uint8{"labels": m.Labels, "confidence": m.Confidence, "camera": m.Views[0].Pix, "right": m.Views[1].Pix}
	s.body = s.body[:0]
	for _, name := range planeNames {
		values, bytes := floats[name], octets[name]
		if len(values)+len(bytes) == 0 || !slices.Contains(s.planes, name) {
			continue
		}
		p := plane{name, "<f4", []int{(m.Height + s.step - 1) / s.step, (m.Width + s.step - 1) / s.step}, len(s.body)}
		channels := len(bytes) / (m.Width * m.Height)
		if channels > 0 {
			p.Type = "|u1"
		}
		if channels > 1 {
			p.Shape = append(p.Shape, channels)
		}
		for y := 0; y < m.Height; y += s.step {
			if row := y * m.Width; channels == 0 {
				s.body = appendFloats(s.body, values[row:][:m.Width], s.step)
			} else {
				s.body = appendPixels(s.body, bytes[row*channels:][:m.Width*channels], channels, s.step)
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
