package main

import (
	"context"
	"errors"
	"fmt"
	"image"
	"strconv"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/format/colormap"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/internal/pipeline/classfile"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/sink"
)

type segmentCommand struct {
	Image string `arg:"" help:"The picture to segment."`

	Classes   int      `group:"Classes (give one)" xor:"source" placeholder:"K" help:"Find K classes by K-means, 2 to 64."`
	Colors    []string `group:"Classes (give one)" xor:"source" placeholder:"COLOR" help:"The colour of each class, as in ff8000,white."`
	Scribbles string   `group:"Classes (give one)" xor:"source" placeholder:"FILE" help:"Class numbers with 0 for no mark, or strokes painted on a copy of the picture."`
	Scores    string   `group:"Classes (give one)" xor:"source" placeholder:"FILE" help:"A network's class scores (.npy), to refine to the picture's edges."`
	Model     string   `group:"Classes (give one)" xor:"source" placeholder:"FILE" help:"Classes saved by --save-model."`

	Names      []string `placeholder:"NAME" help:"A name for each class, in the order of their numbers."`
	Smoothness float64  `default:"1" help:"Multiplies the price of a boundary, by up to 10."`
	Metric     string   `placeholder:"FILE" help:"A matrix with the price of a boundary between each two classes."`

	Output    string `group:"Output" short:"o" placeholder:"FILE" help:"Class numbers (.png or .npy)."`
	Overlay   string `group:"Output" placeholder:"FILE" help:"The picture, tinted by class (.png or .jpg)."`
	Regions   string `group:"Output" placeholder:"FILE" help:"Each class's area and bounding box (.json)."`
	SaveModel string `group:"Output" placeholder:"FILE" help:"The classes' names and colours (.json), for --model and the daemon."`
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
	outputsErr := checkOutputs([]string{c.Image, c.Scribbles, c.Scores, c.Model, c.Metric},
		output{c.Output, mapfile.Labels.CheckName}, output{c.Overlay, imagefile.CheckName},
		output{c.Regions, classfile.CheckName}, output{c.SaveModel, classfile.CheckName})
	err := usage(settingsErr, sourceErr, outputsErr)
	if err != nil {
		return err
	}
	if source.Photo, err = imagefile.ReadRGBA(c.Image); err != nil {
		return err
	}
	opts, err := source.Options()
	if err != nil {
		return err
	}
	p, err := pipeline.Open(pipeline.Recipe{Task: sink.Segment, Settings: settings, Segment: opts}, source.Photo.Rect.Size())
	if err != nil {
		return err
	}
	defer p.Close()
	out, timing, err := c.solve(ctx, p, &capture.Frame{Color: source.Photo})
	if err != nil {
		return err
	}
	regions := p.Regions()
	if err := errors.Join(c.writePictures(source.Photo, out), c.writeJSON(p, regions)); err != nil {
		return err
	}
	result := segmentReport{timing, regions.Classes, source.Warnings(regions)}
	for _, warning := range result.Warnings {
		con.warn("%s", warning)
	}
	return con.print(result, c.JSON)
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

func (c *segmentCommand) writePictures(photo *image.RGBA, out *sink.Map) error {
	err := writeMap(c.Output, mapfile.Map{Kind: mapfile.Labels, Width: out.Width, Height: out.Height, Labels: out.Labels})
	if err != nil || c.Overlay == "" {
		return err
	}
	colormap.Overlay(photo, photo, out.Labels)
	return imagefile.Write(c.Overlay, photo)
}

func (c *segmentCommand) writeJSON(p *pipeline.Pipeline, regions classfile.Regions) error {
	if c.Regions != "" {
		if err := classfile.Write(c.Regions, regions); err != nil {
			return err
		}
	}
	if c.SaveModel == "" {
		return nil
	}
	model, err := p.Model()
	if err != nil {
		return err
	}
	return classfile.Write(c.SaveModel, model)
}
