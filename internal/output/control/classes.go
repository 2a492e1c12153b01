package control

import (
	"context"
	"errors"
	"fmt"
	"image"
	"maps"
	"net/http"
	"path/filepath"
	"slices"
	"sync"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/pipeline/classfile"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/sink"
)

const (
	classesName = "classes"
	modelKey    = "segment.model"
	modelName   = "model.json"
	draftName   = "draft.json"
	mostFrames  = 16 // painted on before a save
)

// rivals are the other ways of naming classes, which a painted model replaces.
var rivals = map[string]string{"segment.colors": "", "segment.classes": "0", "segment.names": "", "segment.change": "false"}

// painting is the frames that are being marked, and the model that they gave.
type painting struct {
	mu       sync.Mutex
	pictures map[uint64]*image.RGBA // by the sequence number of their map
	draft    *segment.Model
}

type paintRequest struct {
	Add    bool             `json:"add"` // to the saved model, rather than starting anew
	Names  map[uint8]string `json:"names"`
	Frames []struct {
		Sequence uint64   `json:"sequence"`
		Strokes  []stroke `json:"strokes"`
	} `json:"frames"`
	Show uint64 `json:"show"` // the frame to label
}

// paintResult is what the draft makes of a frame.
type paintResult struct {
	Labels  []uint8 `json:"labels"` // in base64
	Problem string  `json:"problem"`
}

func (c *Controller) classRoutes() {
	const path = "/control/classes"
	c.Handle("POST "+path+"/learn", query(c.learn))
	c.Handle("POST "+path+"/try", command(c.tryClasses, c.describe))
	c.Handle("POST "+path+"/save", command(c.saveClasses, c.describe))
	c.Handle("POST "+path+"/discard", command(c.discardClasses, c.describe))
	c.Handle("POST "+path+"/forget", command(c.forget(classesName), c.describe))
	c.HandleFunc("GET "+path+"/"+modelName, func(w http.ResponseWriter, r *http.Request) {
		l := c.daemon.Layers()
		if !l.holds(classesName) {
			http.Error(w, "no classes were saved in the page", http.StatusNotFound)
			return
		}
		http.ServeFile(w, r, l.saved().Segment.Model)
	})
}

// learn fits a draft to all strokes so far. Too few strokes are no error, since painting begins with one.
func (c *Controller) learn(_ context.Context, r paintRequest) (paintResult, error) {
	p := &c.painting
	p.mu.Lock()
	defer p.mu.Unlock()
	p.draft = nil
	frames, err := p.mark(r, c.maps)
	if err != nil {
		return paintResult{}, err
	}
	settings := c.daemon.Layers().saved().Segment
	var base segment.Options
	if r.Add && settings.Model != "" {
		if base, err = (classfile.Source{Model: settings.Model}).Options(); err != nil {
			return paintResult{}, err
		}
	}
	if p.draft, err = segment.Learn(base.Model, r.Names, frames...); err != nil {
		return paintResult{Problem: err.Error()}, nil
	}
	if picture := p.pictures[r.Show]; picture != nil {
		return label(p.draft, settings, picture)
	}
	return paintResult{}, nil
}

// mark paints the strokes of each frame. It keeps the pictures of these frames, and of no others.
func (p *painting) mark(r paintRequest, held Maps) (frames []segment.MarkedFrame, err error) {
	if len(r.Frames) > mostFrames {
		return nil, fmt.Errorf("at most %d frames can be marked at a time; save, and then add more", mostFrames)
	}
	pictures := map[uint64]*image.RGBA{}
	for _, f := range r.Frames {
		picture := p.pictures[f.Sequence]
		if picture == nil {
			if picture, err = pictureOf(held.Held(f.Sequence)); err != nil {
				return nil, err
			}
		}
		pictures[f.Sequence] = picture
		scribbles, err := scribblesOf(f.Strokes, picture.Rect.Size())
		if err != nil {
			return nil, err
		}
		if len(f.Strokes) > 0 {
			frames = append(frames, segment.MarkedFrame{Picture: picture, Scribbles: scribbles})
		}
	}
	p.pictures = pictures
	return frames, nil
}

// pictureOf copies the picture of a map, and releases the map.
func pictureOf(m *sink.Map) (*image.RGBA, error) {
	if m == nil {
		return nil, errors.New("the daemon no longer has a frame that was marked; discard, and mark again")
	}
	defer m.Release()
	picture, colored := m.Views[0].Image().(*image.RGBA)
	if !colored || m.Task != sink.Segment {
		return nil, errors.New("classes are painted under the task segment")
	}
	picture.Pix = slices.Clone(picture.Pix)
	return picture, nil
}

func label(model *segment.Model, settings config.Segment, picture *image.RGBA) (paintResult, error) {
	options := segment.Options{Model: model, Smoothness: settings.Smoothness, Other: settings.Other}
	options.Threads = 1
	segmenter, err := segment.New(picture.Rect.Dx(), picture.Rect.Dy(), options)
	if err != nil {
		return paintResult{}, err
	}
	defer segmenter.Close()
	m, err := segmenter.Segment(picture)
	if err != nil {
		return paintResult{}, err
	}
	return paintResult{Labels: slices.Clone(m.Labels)}, nil
}

func (p *painting) write(path string) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.draft == nil {
		return errors.New("there are no new classes yet; paint at least two")
	}
	return classfile.Write(path, p.draft)
}

// tryClasses runs the daemon on the draft, until that is saved or discarded.
func (c *Controller) tryClasses(ctx context.Context, _ nothing) error {
	return c.change(ctx, func(l *Layers) error {
		maps.Copy(l.Passing, rivals)
		l.Passing[modelKey] = filepath.Join(l.folder, draftName)
		if err := l.makeFolder(); err != nil {
			return err
		}
		return c.painting.write(l.Passing[modelKey])
	})
}

func (c *Controller) saveClasses(ctx context.Context, _ nothing) error {
	return c.endPainting(ctx, func(l *Layers) error {
		folder, err := l.newFolder(classesName)
		if err != nil {
			return err
		}
		l.set(classesName, change{Values: rivals, Files: map[string][]string{modelKey: {filepath.Join(folder, modelName)}}})
		return c.painting.write(filepath.Join(l.folder, folder, modelName))
	})
}

func (c *Controller) discardClasses(ctx context.Context, _ nothing) error {
	return c.endPainting(ctx, func(*Layers) error { return nil })
}

func (c *Controller) endPainting(ctx context.Context, edit func(*Layers) error) error {
	err := c.change(ctx, func(l *Layers) error {
		maps.DeleteFunc(l.Passing, func(key, _ string) bool { _, rival := rivals[key]; return rival || key == modelKey })
		return edit(l)
	})
	if err == nil {
		c.painting.mu.Lock()
		defer c.painting.mu.Unlock()
		c.painting.pictures, c.painting.draft = nil, nil
	}
	return err
}

// classReport says where the classes in use come from.
type classReport struct {
	Model   bool   `json:"model"`   // a saved one, which can be added to
	Painted bool   `json:"painted"` // and that was saved in the page
	Trying  bool   `json:"trying"`  // a draft runs in its place
	Other   string `json:"other"`   // the class that takes what fits none, and is not painted
}

// classes is nil if there are none to paint.
func (l Layers) classes() *classReport {
	saved := l.saved()
	if sink.Task(saved.Task) != sink.Segment {
		return nil
	}
	return &classReport{Model: saved.Segment.Model != "", Painted: l.holds(classesName), Trying: l.Passing[modelKey] != "", Other: saved.Segment.Other}
}
