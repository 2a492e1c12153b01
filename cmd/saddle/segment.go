package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/internal/pipeline/classfile"
	"github.com/saddle-vision/saddle/internal/pipeline/footage"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

type segmentCommand struct {
	Inputs []string `arg:"" name:"input" help:"A picture or several, a folder of them, or a video."`

	Classes   int      `group:"Classes (give one)" xor:"source" placeholder:"K" help:"Find K classes by K-means, 2 to 64."`
	Colors    []string `group:"Classes (give one)" xor:"source" placeholder:"COLOR" help:"The colour of each class, as in ff8000,white."`
	Scribbles []string `group:"Classes (give one)" sep:"none" placeholder:"FILE" help:"Class numbers with 0 for no mark, or strokes painted on a copy of the picture. To learn a model from several pictures, give this once for each."`
	Scores    string   `group:"Classes (give one)" xor:"source" placeholder:"FILE" help:"A network's class scores (.npy), to refine to the picture's edges."`
	Model     string   `group:"Classes (give one)" xor:"source" placeholder:"FILE" help:"Classes saved by --save-model. With --scribbles, the marked pictures are added to it."`
	Change    bool     `group:"Classes (give one)" xor:"source" help:"In a fixed camera's video or folder, label the background 1 and what changed 2."`

	Names      []string      `placeholder:"NAME" help:"A name for each class, in the order of their numbers."`
	Other      string        `placeholder:"NAME" help:"With a model, one more class that takes what fits no other."`
	Fade       time.Duration `default:"30s" help:"With --change, the time after which what has stopped moving becomes background."`
	MinArea    int           `default:"32" placeholder:"PIXELS" help:"The smallest object that is reported."`
	Smoothness float64       `default:"1" help:"Multiplies the price of a boundary, by up to 10."`
	Metric     string        `placeholder:"FILE" help:"A matrix with the price of a boundary between each two classes."`

	Output    string `group:"Output" short:"o" placeholder:"FILE" help:"Class numbers (.png or .npy). For many frames this flag and the next two take FOLDER/, or a pattern such as out/{}.npy."`
	Overlay   string `group:"Output" placeholder:"FILE" help:"The picture, tinted by class (.png or .jpg); of many frames also a video, such as .mp4."`
	Regions   string `group:"Output" placeholder:"FILE" help:"Each class's area and bounding box, and its separate objects (.json)."`
	SaveModel string `group:"Output" placeholder:"FILE" help:"A model of the classes (.json), for --model and the daemon. The other results are then those that it gives."`
	footageFlags
	taskFlags
	reportFlags
}

type segmentReport struct {
	report
	Classes       []classfile.Region `json:"classes"`
	Objects       []sink.Object      `json:"objects"`
	MisfitPercent float64            `json:"misfit_percent"`
	Warnings      []string           `json:"warnings"`
}

func (r segmentReport) String() string {
	rows := [][]string{{"class", "pixels", "x", "y", "width", "height"}}
	for _, class := range r.Classes {
		row := []string{fmt.Sprint(class.Number, " ", class.Name), strconv.Itoa(class.Area), "", "", "", ""}
		if b := class.Box; b != nil {
			copy(row[2:], []string{strconv.Itoa(b.X), strconv.Itoa(b.Y), strconv.Itoa(b.Width), strconv.Itoa(b.Height)})
		}
		rows = append(rows, row)
	}
	return fmt.Sprintf("%v\n\n%s", r.report, table(rows))
}

func (c *segmentCommand) Run(ctx context.Context, con *console) error {
	settings, settingsErr := c.settings()
	source, sourceErr := c.source()
	if err := usage(settingsErr, sourceErr); err != nil {
		return err
	}
	j := job{
		task: sink.Segment, reads: c.reads(), reportFlags: c.reportFlags,
		source: footage.Options{Inputs: c.Inputs, Rate: c.FPS, Capture: capture.Options{Color: true}},
		results: []result{
			exported("labels", c.Output), exported("preview", c.Overlay),
			{output{c.Regions, classfile.CheckName}, "regions", ".json", writeRegions},
			{output{c.SaveModel, classfile.CheckName}, "model", "", writeModel},
		},
		warnings: func(s solved) []string { return source.Warnings(s.pipeline.Regions()) },
		describe: func(s solved, timing report, warnings []string) fmt.Stringer {
			return segmentReport{timing, s.pipeline.Regions().Classes, s.Info().Objects, *s.Info().MisfitPercent, warnings}
		},
	}
	if len(c.Scribbles) > 1 && !slices.ContainsFunc(j.results, result.isMany) {
		j.source.Inputs, j.reads = c.Inputs[len(c.Inputs)-1:], append(j.reads, c.Inputs...) // the result is the last picture's
	}
	many := j.isBatch()
	if c.Change && !many {
		return usage(errors.New("--change compares frames; give a video or a folder, and -o FOLDER/"))
	}
	var model *segment.Model
	if c.Scores != "" && (len(c.Inputs) > 1 || !footage.ArePictures(c.Inputs...)) {
		return usage(errors.New("--scores belong to one picture; give that picture alone"))
	}
	j.recipe = func(take *footage.Take) (r pipeline.Recipe, err error) {
		// A video's classes keep their numbers, and scribbles mark the first frame. Other pictures stand alone.
		settings.WarmStart = many && (take.Pictures == nil || len(c.Scribbles) == 1)
		source.Photo, r.Settings, r.MinArea = take.Color, settings, c.MinArea
		if model == nil {
			if model, err = c.learn(source, settings); err != nil {
				return r, err
			}
		}
		used := source
		if model != nil {
			used = classfile.Source{Learned: model, Other: c.Other, Metric: c.Metric, Smoothness: c.Smoothness}
		}
		r.Segment, err = used.Options()
		return r, err
	}
	return j.run(ctx, con)
}

// reads lists the files that no result may replace. A model may be replaced by one that adds to it.
func (c *segmentCommand) reads() []string {
	reads := append([]string{c.Scores, c.Metric}, c.Scribbles...)
	if len(c.Scribbles) == 0 || c.SaveModel == "" || identity(c.Model) != identity(c.SaveModel) {
		reads = append(reads, c.Model)
	}
	return reads
}

// learn returns the model that the flags make from the first frame or from the marked pictures, or nil.
// All results then come from that model, so that they show what it will give.
func (c *segmentCommand) learn(source classfile.Source, settings task.Settings) (*segment.Model, error) {
	switch {
	case len(c.Scribbles) > 1:
		marked := make([]classfile.Marked, len(c.Inputs))
		for i, path := range c.Inputs {
			photo, err := imagefile.ReadRGBA(path)
			if err != nil {
				return nil, err
			}
			marked[i] = classfile.Marked{Photo: photo, Scribbles: c.Scribbles[i]}
		}
		return classfile.Learn(c.Model, c.Names, marked...)
	case len(c.Scribbles) == 1 && c.SaveModel+c.Model+c.Other != "":
		return classfile.Learn(c.Model, c.Names, classfile.Marked{Photo: source.Photo, Scribbles: c.Scribbles[0]})
	case c.SaveModel == "" || c.Model != "":
		return nil, nil
	}
	if source.Other = ""; c.Other != "" {
		source.Metric = "" // which has a row for that class too
	}
	options, err := source.Options()
	if err != nil {
		return nil, err
	}
	return pipeline.Learn(pipeline.Recipe{Settings: settings, Segment: options}, source.Photo)
}

// source checks what can be checked without reading a file.
func (c *segmentCommand) source() (classfile.Source, error) {
	source := classfile.Source{
		Classes: c.Classes, Colors: c.Colors, Scores: c.Scores, Model: c.Model,
		Names: c.Names, Metric: c.Metric, Smoothness: c.Smoothness, Other: c.Other, Change: c.Change, Fade: c.Fade,
	}
	marked := len(c.Scribbles) > 0
	if marked {
		source.Scribbles = c.Scribbles[0]
	}
	switch {
	case c.Smoothness == 0:
		return source, errors.New("--smoothness must be above 0; for next to none, give 0.01")
	case c.Fade <= 0 || c.MinArea < 0:
		return source, errors.New("--fade must be above 0, and --min-area cannot be negative")
	case marked && (c.Classes != 0 || len(c.Colors) > 0 || c.Scores != "" || c.Change):
		return source, errors.New("--scribbles can't be used together with --classes, --colors, --scores or --change")
	case len(c.Scribbles) > 1 && (len(c.Inputs) != len(c.Scribbles) || !footage.ArePictures(c.Inputs...)):
		return source, fmt.Errorf("--scribbles is given %d times; give as many pictures, in the same order", len(c.Scribbles))
	case c.Change && c.SaveModel != "":
		return source, errors.New("--change learns its background anew at each start, and has no model to save")
	case marked || c.Scores+c.Model != "":
		return source, segment.Options{Classes: 2, Smoothness: c.Smoothness}.Check()
	case c.Classes == 0 && len(c.Colors) == 0 && !c.Change:
		return source, fmt.Errorf("say where the classes come from: --classes (2 to %d), --colors, --scribbles, --scores, --model or --change", segment.MaxClasses)
	}
	plain := source
	plain.Metric = ""
	_, err := plain.Options()
	return source, err
}

func writeRegions(path string, s solved) ([]string, error) {
	regions := s.pipeline.Regions()
	regions.Objects = s.Info().Objects
	return nil, classfile.Write(path, regions)
}

func writeModel(path string, s solved) ([]string, error) {
	model, err := s.pipeline.Model()
	if err != nil {
		return nil, err
	}
	return nil, classfile.Write(path, model)
}
