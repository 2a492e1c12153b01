package bag

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/saddle-vision/saddle/internal/format/atomicfile"
	"github.com/saddle-vision/saddle/internal/output/mcap"
)

const (
	metadataName = "metadata.yaml"
	// metadataVersion is that of rosbag2 in Humble, which later releases read too.
	metadataVersion = 5
	metadataMark    = "# Saddle rewrites this list of its recordings for \"ros2 bag\".\n"
)

type object = map[string]any

// describe writes the metadata.yaml by which rosbag2 takes the folder's recordings for one bag.
func (r *Recorder) describe() error {
	path := filepath.Join(r.folder, metadataName)
	if old, _ := os.ReadFile(path); len(old) > 0 && !bytes.HasPrefix(old, []byte(metadataMark)) {
		return fmt.Errorf(`%s is another program's, and is left alone; remove it for "ros2 bag" to find Saddle's recordings`, path)
	}
	entries, err := os.ReadDir(r.folder)
	if err != nil {
		return err
	}
	summaries := map[string]mcap.Summary{}
	for _, entry := range entries {
		name := entry.Name()
		if _, ours := fileNumber(name); !ours {
			continue
		}
		summary, known := r.summaries[name]
		if !known {
			summary = summarize(filepath.Join(r.folder, name))
		}
		summaries[name] = summary
	}
	text, err := yaml.Marshal(object{"rosbag2_bagfile_information": metadata(summaries)})
	if err != nil {
		return err
	}
	if r.summaries = summaries; r.file != nil {
		delete(r.summaries, filepath.Base(r.file.Name())) // it will grow
	}
	return atomicfile.WriteBytes(path, append([]byte(metadataMark), text...))
}

// summarize finds no messages in a file that cannot be read, which is then left out of the bag.
func summarize(path string) mcap.Summary {
	file, err := os.Open(path)
	if err != nil {
		return mcap.Summary{}
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return mcap.Summary{}
	}
	return mcap.Summarize(file, info.Size())
}

func metadata(summaries map[string]mcap.Summary) object {
	var whole mcap.Summary
	var paths []string
	var files, topics []object
	for _, name := range slices.Sorted(maps.Keys(summaries)) {
		if s := summaries[name]; s.Messages() > 0 {
			whole.Add(s)
			paths, files = append(paths, name), append(files, withExtent(s, object{"path": name}))
		}
	}
	for _, stream := range slices.SortedFunc(maps.Keys(whole.Counts), func(a, b mcap.Stream) int { return cmp.Compare(a.Topic, b.Topic) }) {
		topics = append(topics, object{
			"topic_metadata": object{"name": stream.Topic, "type": stream.SchemaName, "serialization_format": "cdr", "offered_qos_profiles": ""},
			"message_count":  whole.Counts[stream],
		})
	}
	return withExtent(whole, object{
		"version": metadataVersion, "storage_identifier": "mcap", "compression_format": "", "compression_mode": "",
		"topics_with_message_count": topics, "relative_file_paths": paths, "files": files,
	})
}

func withExtent(s mcap.Summary, o object) object {
	o["starting_time"], o["duration"] = object{"nanoseconds_since_epoch": s.First}, object{"nanoseconds": s.Last - s.First}
	o["message_count"] = s.Messages()
	return o
}
