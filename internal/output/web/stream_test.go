package web

import (
	"net/url"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/sink"
)

func TestRawPlanesOfAVerticalRigKeepTheirShape(t *testing.T) {
	raw := sink.View{Width: 2, Height: 3, Channels: 1, Pix: []uint8{1, 2, 3, 4, 5, 6}}
	wanted := subscription{planes: []string{"raw_right"}, step: 2}
	head := wanted.pack(&sink.Map{Width: 3, Height: 2, Raw: [2]sink.View{raw, raw}})
	if shape := head.Planes[0].Shape; !slices.Equal(shape, []int{2, 1}) || !slices.Equal(wanted.body, []byte{1, 5}) {
		t.Errorf("got %v in the shape %v", wanted.body, shape)
	}
}

// FuzzSubscription checks that whatever query is accepted gives planes of the shapes they claim.
func FuzzSubscription(f *testing.F) {
	for _, query := range []string{"", "planes=depth,camera&step=2&limit=1", "planes=confidence&step=64", "step=0", "planes="} {
		f.Add(query)
	}
	const width, height = 5, 3
	m := &sink.Map{
		Width: width, Height: height, Depth: make([]float32, width*height), Confidence: make([]uint8, width*height),
		Views: [2]sink.View{{Width: width, Height: height, Channels: 4, Pix: make([]uint8, 4*width*height)}},
	}
	f.Fuzz(func(t *testing.T, query string) {
		values, _ := url.ParseQuery(query) // the server too goes on with the parts that parse
		wanted, err := parseSubscription(values)
		if err != nil {
			return
		}
		for _, p := range wanted.pack(m).Planes {
			bytes := map[string]int{"<f4": 4, "|u1": 1}[p.Type]
			for _, side := range p.Shape {
				bytes *= side
			}
			if bytes != p.Bytes {
				t.Errorf("%q gave %+v", query, p)
			}
		}
	})
}
