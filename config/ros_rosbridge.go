package config

import (
	"errors"
	"net/url"

	"github.com/saddle-vision/saddle/internal/format/catalog"
)

// Rosbridge says which topics go to which rosbridge server. An empty URL turns the client off.
type Rosbridge struct {
	URL    string   `yaml:"url"`
	Topics []string `yaml:"topics"`
}

// defaultRosbridge selects the results alone, since rosbridge decodes JSON slowly.
func defaultRosbridge() Rosbridge {
	return Rosbridge{Topics: []string{"tf", "depth/image", "depth/camera_info", "scan", "flow", "labels"}}
}

// Check reports a mistake in the options.
func (o Rosbridge) Check() error {
	if address, err := url.Parse(o.URL); o.URL != "" && (err != nil || address.Hostname() == "" || address.Scheme != "ws" && address.Scheme != "wss") {
		return errors.New("the url is not a WebSocket address such as ws://127.0.0.1:9090")
	}
	return catalog.CheckTopics(o.Topics)
}
