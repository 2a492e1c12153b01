package config

import (
	"cmp"
	"errors"
	"net"
	"net/url"
	"strconv"
	"strings"
	"time"
)

// MQTT says where the zones' states are published. An empty URL publishes nothing.
type MQTT struct {
	URL          string `yaml:"url"`
	Username     string `yaml:"username"`
	Password     string `yaml:"password"`
	PasswordFile string `yaml:"password_file"`
	CAFile       string `yaml:"ca_file"`
	CertFile     string `yaml:"cert_file"`
	KeyFile      string `yaml:"key_file"`

	Name      string        `yaml:"name"`
	Prefix    string        `yaml:"prefix"`
	Discovery string        `yaml:"discovery"`
	Interval  time.Duration `yaml:"interval"`
}

func defaultMQTT() MQTT {
	return MQTT{Prefix: "saddle", Discovery: "homeassistant", Interval: 5 * time.Second}
}

// Broker returns the URL's HOST:PORT, and whether it asks for TLS. No error quotes the URL, which may
// hold a password by mistake.
func (o MQTT) Broker() (address string, secure bool, err error) {
	if strings.Contains(o.URL, "@") {
		return "", false, errors.New("url cannot hold a login; give that as username and password")
	}
	malformed := errors.New("url must be mqtt://HOST or, for TLS, mqtts://HOST, with :PORT if that is not the usual one")
	u, err := url.Parse(o.URL)
	if err != nil || u.Hostname() == "" || strings.Trim(u.Path, "/")+u.RawQuery+u.Fragment != "" {
		return "", false, malformed
	}
	var port string
	switch u.Scheme {
	case "mqtt", "tcp":
		port = cmp.Or(u.Port(), "1883")
	case "mqtts", "ssl", "tls":
		port, secure = cmp.Or(u.Port(), "8883"), true
	}
	if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 {
		return "", false, malformed
	}
	return net.JoinHostPort(u.Hostname(), port), secure, nil
}

func (o MQTT) check() error {
	if o.URL == "" {
		return nil
	}
	_, secure, err := o.Broker()
	return cmp.Or(
		err,
		unless(o.Password == "" || o.PasswordFile == "", "password and password_file are both given; choose one"),
		unless(o.Username != "" || o.Password+o.PasswordFile == "", "a password needs a username"),
		unless(max(len(o.Username), len(o.Password)) <= 4096, "username and password may have up to 4096 bytes"),
		unless(secure || o.CAFile+o.CertFile == "", "certificates are for TLS; begin url with mqtts://"),
		unless((o.CertFile == "") == (o.KeyFile == ""), "give both cert_file and key_file, or neither"),
		checkName(o.Name),
		checkTopic("prefix", o.Prefix),
		checkTopic("discovery", cmp.Or(o.Discovery, "off")),
		unless(o.Interval >= 100*time.Millisecond, "interval must be 100ms or more"),
	)
}

func checkTopic(key, topic string) error {
	return unless(checkName(topic) == nil && !strings.ContainsAny(topic, "+#$") && !strings.Contains("/"+topic+"/", "//"),
		"%s must be a topic such as home/cameras, without +, #, $ or an empty level", key)
}
