package config

import (
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/catalog"
)

// maxDomain is the last DDS domain whose UDP ports fit in 16 bits.
const maxDomain = 232

// DDS makes the daemon a node of a ROS 2 graph.
type DDS struct {
	Enabled bool     `yaml:"enabled"`
	Domain  int      `yaml:"domain"` // 0 takes $ROS_DOMAIN_ID, if that is set
	Topics  []string `yaml:"topics"` // empty offers all but tf, whose place /tf_static takes
}

// DomainID returns the domain to publish in.
func (o DDS) DomainID() (int, error) {
	origin, text := "ROS_DOMAIN_ID", strings.TrimSpace(os.Getenv("ROS_DOMAIN_ID"))
	if o.Domain != 0 {
		origin, text = "domain", strconv.Itoa(o.Domain)
	} else if text == "" {
		return 0, nil
	}
	domain, err := strconv.Atoi(text)
	if err != nil || domain < 0 || domain > maxDomain {
		return 0, fmt.Errorf("%s is %.20q; choose a number from 0 to %d", origin, text, maxDomain)
	}
	return domain, nil
}

// Check reports a mistake in the options.
func (o DDS) Check() error {
	if _, err := o.DomainID(); err != nil && (o.Enabled || o.Domain != 0) {
		return err
	}
	if len(o.Topics) == 0 {
		return nil
	}
	return catalog.CheckTopics(o.Topics)
}
