package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/internal/pipeline/classfile"
	"github.com/saddle-vision/saddle/internal/pipeline/footage"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/sink"
)

type segmentCommand struct {
	Inputs []string `arg:"" name:"input" help:"A picture or several, a folder of them, or a video."`

	Classes   int      `group:"Classes (give one)" xor:"source" placeholder:"K" help:"Find K classes by K-means, 2 to 64."`
	Colors    []string `group:"Classes (give one)" xor:"source" placeholder:"COLOR" help:"The colour of each class, as in ff8000,white."`
	Scribbles string   `group:"Classes (give one)" xor:"source" placeholder:"FILE" help:"Class numbers with 0 for no mark, or strokes painted on a copy of the picture."`
	Scores    string   `group:"Classes (give one)" xor:"source" placeholder:"FILE" help:"A network's class scores (.npy), to refine to the picture's edges."`
	Model     string   `group:"Classes (give one)" xor:"source" placeholder:"FILE" help:"Classes saved by --save-model."`

	Names      []string `placeholder:"NAME" help:"A name for each class, in the order of their numbers."`
	Smoothness float64  `default:"1" help:"Multiplies the price of a boundary, by up to 10."`
	Metric     string   `placeholder:"FILE" help:"A matrix with the price of a boundary between each two classes."`

	Output    string `group:"Output" short:"o" placeholder:"FILE" help:"Class numbers (.png or .npy). For many frames this flag and the next two take FOLDER/, or a pattern such as out/{}.npy."`
	Overlay   string `group:"Output" placeholder:"FILE" help:"The picture, tinted by class (.png or .jpg); of many frames also a video, such as .mp4."`
	Regions   string `group:"Output" placeholder:"FILE" help:"Each class's area and bounding box (.json)."`
	SaveModel string `group:"Output" placeholder:"FILE" help:"The classes' names and colours (.json), for --model and the daemon."`
	footageFlags
	taskFlags
	reportFlags
}

type segmentReport struct {
	report
	Classes  []classfile.Region `json:"classes"`
	Warnings []string           `json:"warnings"`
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
		task: sink.Segment, reads: []string{c.Scribbles, c.Scores, c.Model, c.Metric}, reportFlags: c.reportFlags,
		source: footage.Options{Inputs: c.Inputs, Rate: c.FPS, Capture: capture.Options{Color: true}},
		results: []result{
			exported("labels", c.Output), exported("preview", c.Overlay),
			{output{c.Regions, classfile.CheckName}, "regions", ".json", writeRegions},
			{output{c.SaveModel, classfile.CheckName}, "model", "", writeModel},
		},
		warnings: func(s solved) []string { return source.Warnings(s.pipeline.Regions()) },
		describe: func(s solved, timing report, warnings []string) fmt.Stringer {
			return segmentReport{timing, s.pipeline.Regions().Classes, warnings}
		},
	}
	many := j.isBatch()
	if c.Scores != "" && (len(c.Inputs) > 1 || !footage.ArePictures(c.Inputs...)) {
		return usage(errors.New("--scores belong to one picture; give that picture alone"))
	}
	j.recipe = func(take *footage.Take) (r pipeline.Recipe, err error) {
		// A video's classes keep their numbers, and scribbles mark the first frame. Other pictures stand alone.
		settings.WarmStart = many && (take.Pictures == nil || c.Scribbles != "")
		source.Photo, r.Settings = take.Color, settings
		r.Segment, err = source.Options()
		return r, err
	}
	return j.run(ctx, con)
}

// source checks what can be checked without reading a file.
func (c *segmentCommand) source() (classfile.Source, error) {
	source := classfile.Source{
		Classes: c.Classes, Colors: c.Colors, Scribbles: c.Scribbles, Scores: c.Scores, Model: c.Model,
		Names: c.Names, Metric: c.Metric, Smoothness: c.Smoothness,
	}
	switch {
	case c.Smoothness == 0:
		return source, errors.New("--smoothness must be above 0; for next to none, give 0.01")
	case c.Scribbles+c.Scores+c.Model != "":
		return source, segment.Options{Classes: 2, Smoothness: c.Smoothness}.Check()
	case c.Classes == 0 && len(c.Colors) == 0:
		return source, fmt.Errorf("say where the classes come from: --classes (2 to %d), --colors, --scribbles, --scores or --model", segment.MaxClasses)
	}
	plain := source
	plain.Metric = ""
	_, err := plain.Options()
	return source, err
}

func writeRegions(path string, s solved) ([]string, error) {
	return nil, classfile.Write(path, s.pipeline.Regions())
}

func writeModel(path string, s solved) ([]string, error) {
	model, err := s.pipeline.Model()
	if err != nil {
		return nil, err
	}
	return nil, classfile.Write(path, model)
}
