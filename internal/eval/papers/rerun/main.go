// Rerun reruns the papers' experiments, or those named, and prints our figures beside theirs.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"

	"github.com/saddle-vision/saddle/internal/eval/papers"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
)

func main() {
	folder := flag.String("pictures", "", "save the labelings in this `folder`")
	flag.Parse()
	log.SetFlags(0)
	if err := rerun(flag.Args(), *folder); err != nil {
		log.Fatal(err)
	}
}

func rerun(chosen []string, folder string) error {
	var names []string
	for _, experiment := range papers.Experiments {
		names = append(names, experiment.Name)
	}
	for _, name := range chosen {
		if !slices.Contains(names, name) {
			return fmt.Errorf("unknown experiment %q; choose among %v", name, names)
		}
	}
	if folder != "" {
		if err := os.MkdirAll(folder, 0o750); err != nil {
			return err
		}
	}
	for _, experiment := range papers.Experiments {
		if len(chosen) > 0 && !slices.Contains(chosen, experiment.Name) {
			continue
		}
		report, err := experiment.Run(context.Background())
		if err != nil {
			return err
		}
		if fmt.Println(report); folder == "" {
			continue
		}
		for name, picture := range report.Pictures {
			if err := imagefile.Write(filepath.Join(folder, experiment.Name+"-"+name+".png"), picture); err != nil {
				return err
			}
		}
	}
	return nil
}
