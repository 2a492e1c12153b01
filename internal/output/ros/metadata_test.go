package ros_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/ros/bag"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
)

// extent and bagMetadata have the keys that rosbag2_storage/yaml.hpp demands of version 5.
type extent struct {
	Start struct {
		Nanoseconds uint64 `yaml:"nanoseconds_since_epoch"`
	} `yaml:"starting_time"`
	Duration struct{ Nanoseconds uint64 }
	Count    int `yaml:"message_count"`
}

type bagMetadata struct {
	Version int
	Storage string   `yaml:"storage_identifier"`
	Format  *string  `yaml:"compression_format"`
	Mode    *string  `yaml:"compression_mode"`
	Paths   []string `yaml:"relative_file_paths"`
	Whole   extent   `yaml:",inline"`
	Files   []struct {
		Path   string
		Extent extent `yaml:",inline"`
	}
	Topics []struct {
		Count int `yaml:"message_count"`
		Topic struct {
			Name, Type string
			Format     string  `yaml:"serialization_format"`
			QoS        *string `yaml:"offered_qos_profiles"`
		} `yaml:"topic_metadata"`
	} `yaml:"topics_with_message_count"`
}

func readMetadata(t *testing.T, folder string) bagMetadata {
	t.Helper()
	var file struct {
		Bag bagMetadata `yaml:"rosbag2_bagfile_information"`
	}
	text, _ := os.ReadFile(filepath.Join(folder, "metadata.yaml"))
	err := yaml.Unmarshal(text, &file)
	if m := file.Bag; err != nil || m.Version != 5 || m.Storage != "mcap" || m.Format == nil || m.Mode == nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return file.Bag
}

func extentOf(times []uint64) (e extent) {
	e.Start.Nanoseconds, e.Duration.Nanoseconds, e.Count = slices.Min(times), slices.Max(times)-slices.Min(times), len(times)
	return e
}

// checkMetadata compares metadata.yaml with what an independent reader finds in the folder.
func checkMetadata(t *testing.T, folder string) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(folder, "*.mcap"))
	files, counts, all := map[string][]uint64{}, map[string]int{}, []uint64{}
	for line := range strings.Lines(string(peertest.Run(t, nil, "mcap_list.js", paths...))) {
		var file, topic, kind string
		var time uint64
		_, _ = fmt.Sscan(line, &file, &topic, &kind, &time)
		files[file], all = append(files[file], time), append(all, time)
		counts[topic+" "+kind]++
	}
	m := readMetadata(t, folder)
	if m.Whole != extentOf(all) || !slices.Equal(m.Paths, slices.Sorted(maps.Keys(files))) || len(m.Files) != len(files) || len(m.Topics) != len(counts) {
		t.Fatalf("%+v; want %+v in %q, with %v", m, extentOf(all), paths, counts)
	}
	for _, file := range m.Files {
		if want := extentOf(files[file.Path]); file.Extent != want {
			t.Errorf("%+v; want %+v", file, want)
		}
	}
	for _, entry := range m.Topics {
		if topic := entry.Topic; entry.Count != counts[topic.Name+" "+topic.Type] || topic.Format != "cdr" || topic.QoS == nil {
			t.Errorf("%+v; want %v", entry, counts)
		}
	}
}

func TestAnotherBagsMetadataIsSpared(t *testing.T) {
	const theirs = "rosbag2_bagfile_information: {version: 9}\n"
	folder := t.TempDir()
	path := filepath.Join(folder, "metadata.yaml")
	_ = os.WriteFile(path, []byte(theirs), 0o600)
	recorder, _ := bag.Open(config.Record{Folder: folder, MaxMB: 1, Topics: rawTopics}, options)
	err := recorder.Write(t.Context(), sampleMap())
	_ = recorder.Close()
	numbers, _ := replay(t, folder)
	if now, _ := os.ReadFile(path); string(now) != theirs || err == nil || !strings.Contains(err.Error(), path) || len(numbers) != 1 {
		t.Errorf("%v, with %d frames recorded, and the file now holds %q", err, len(numbers), now)
	}
}
