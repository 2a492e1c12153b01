package runtime

import (
	"bufio"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

const brokerPassword = "hunter2 hunter2"

// broker is Mosquitto on loopback, with a password, and with TLS that asks for a client's certificate.
type broker struct {
	t                  *testing.T
	folder, plain, tls string // and two ports
	processes          []*exec.Cmd

	mu    sync.Mutex
	heard map[string]string // the latest payload of each topic, as mosquitto_sub got it
}

func newBroker(t *testing.T) *broker {
	t.Setenv("PATH", os.Getenv("PATH")+":/usr/sbin")
	for _, program := range []string{"mosquitto", "mosquitto_sub"} {
		if _, err := exec.LookPath(program); err != nil {
			shareddata.Missing(t, "install mosquitto and mosquitto-clients")
		}
	}
	b := &broker{t: t, folder: t.TempDir()}
	for _, port := range []*string{&b.plain, &b.tls} {
		listener := b.listen()
		defer listener.Close()
		_, *port, _ = net.SplitHostPort(listener.Addr().String())
	}
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	b.check(err)
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: "broker"}, NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{{127, 0, 0, 1}}, IsCA: true, BasicConstraintsValid: true,
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	b.check(err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	b.check(err)
	b.write("cert.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})))
	b.write("key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})))
	b.write("mosquitto.conf", fmt.Sprintf("user root\npassword_file users\nlistener %s 127.0.0.1\nlistener %s 127.0.0.1\n"+
		"cafile cert.pem\ncertfile cert.pem\nkeyfile key.pem\nrequire_certificate true\n", b.plain, b.tls))
	b.check(b.command("mosquitto_passwd", "-b", "-c", "users", "me", brokerPassword).Run())
	t.Cleanup(b.stop)
	return b
}

func (b *broker) check(err error) {
	if b.t.Helper(); err != nil {
		b.t.Fatal(err)
	}
}

func (b *broker) listen() net.Listener {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	b.check(err)
	return listener
}

func (b *broker) write(name, text string) string {
	b.check(os.WriteFile(filepath.Join(b.folder, name), []byte(text), 0o600))
	return filepath.Join(b.folder, name)
}

func (b *broker) command(name string, args ...string) *exec.Cmd {
	command := exec.Command(name, args...)
	command.Dir = b.folder
	return command
}

// start begins without any retained message.
func (b *broker) start() {
	server := b.command("mosquitto", "-c", "mosquitto.conf")
	b.check(server.Start())
	b.processes = append(b.processes, server)
	eventually(b.t, "the broker", func() bool {
		conn, err := net.Dial("tcp", "127.0.0.1:"+b.plain)
		return err == nil && conn.Close() == nil
	})
	client := b.command("mosquitto_sub", "-h", "127.0.0.1", "-p", b.plain, "-u", "me", "-P", brokerPassword, "-t", "#", "-F", "%t %p")
	output, err := client.StdoutPipe()
	b.check(errors.Join(err, client.Start()))
	heard := map[string]string{}
	b.processes, b.heard = append(b.processes, client), heard
	go func() {
		for lines := bufio.NewScanner(output); lines.Scan(); {
			topic, payload, _ := strings.Cut(lines.Text(), " ")
			b.mu.Lock()
			if heard[topic] = payload; payload == "" {
				delete(heard, topic)
			}
			b.mu.Unlock()
		}
	}()
}

func (b *broker) stop() {
	for _, p := range b.processes {
		_, _ = p.Process.Kill(), p.Wait()
	}
	b.processes = nil
}

func (b *broker) messages() map[string]string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return maps.Clone(b.heard)
}

func (b *broker) await(topic, payload string) {
	b.t.Helper()
	eventually(b.t, topic+" to say "+payload, func() bool { return b.messages()[topic] == payload })
}

func (b *broker) settings() config.Config {
	c := watchingLawn()
	c.MQTT.URL, c.MQTT.Name, c.MQTT.Username = "mqtts://127.0.0.1:"+b.tls, "Back yard", "me"
	c.MQTT.PasswordFile = b.write("password.txt", "\ufeff"+brokerPassword+"\r\n")
	c.MQTT.CAFile, c.MQTT.CertFile, c.MQTT.KeyFile = filepath.Join(b.folder, "cert.pem"), filepath.Join(b.folder, "cert.pem"), filepath.Join(b.folder, "key.pem")
	return c
}

const statusTopic = "saddle/back_yard/status"

func TestHomeAssistantFindsAZoneThroughARestartOfTheBroker(t *testing.T) {
	b := newBroker(t)
	c, cam := b.settings(), new(camera).show(lawn(false)...)
	r := launch(t, c, cam.source(brisk))
	eventually(t, "a complaint", func() bool { return r.logged("that the broker runs") > 0 })
	b.start()
	b.await(statusTopic, "online")

	// The pattern is that of Home Assistant's discovery.
	discovery := regexp.MustCompile(`^homeassistant/binary_sensor/[a-zA-Z0-9_-]+/[a-zA-Z0-9_-]+/config$`)
	var entity struct {
		Name         string
		State        string `json:"state_topic"`
		Availability string `json:"availability_topic"`
	}
	eventually(t, "the announcement", func() bool {
		for topic, payload := range b.messages() {
			if discovery.MatchString(topic) {
				b.check(json.Unmarshal([]byte(payload), &entity))
			}
		}
		return entity.Name == oddName && entity.Availability == statusTopic
	})
	b.await(entity.State, "off")
	b.stop()
	cam.show(lawn(true)...)
	eventually(t, "the zone", func() bool { return r.Status().Zones[0].State == "on" })
	b.start()
	b.await(entity.State, "on")
	eventually(t, "the status, a state, its details and two announcements", func() bool { return len(b.messages()) == 5 })

	c.Zones = []config.Zone{{Name: "Front door"}}
	b.check(r.change(c))
	b.await("saddle/back_yard/zones/front_door/state", "on")
	eventually(t, "the old zone to go", func() bool { return len(b.messages()) == 5 && b.messages()[entity.State] == "" })
	cam.show(lawn(false)...)
	b.await("saddle/back_yard/zones/front_door/state", "off")
	r.stop()
	b.await("saddle/back_yard/zones/front_door/state", "unknown")
	b.await(statusTopic, "offline")
}

func TestTheLastWillSpeaksWhenTheLinkIsCut(t *testing.T) {
	b := newBroker(t)
	b.start()
	relay, c := b.listen(), b.settings()
	defer relay.Close()
	c.MQTT.URL = "mqtts://" + relay.Addr().String()
	launch(t, c, new(camera).show(lawn(false)...).source(brisk))
	near, err := relay.Accept()
	b.check(err)
	defer near.Close()
	far, err := net.Dial("tcp", "127.0.0.1:"+b.tls)
	b.check(err)
	go func() { _, _ = io.Copy(near, far) }()
	go func() { _, _ = io.Copy(far, near) }()
	b.await(statusTopic, "online")
	far.Close()
	b.await(statusTopic, "offline")
}

func TestARefusedLoginIsExplainedWithoutThePassword(t *testing.T) {
	b := newBroker(t)
	b.start()
	for advice, spoil := range map[string]func(*config.MQTT){
		"check mqtt.username": func(o *config.MQTT) { o.PasswordFile, o.Password = "", "hunter3" },
		"as mqtt.ca_file":     func(o *config.MQTT) { o.CAFile = "" },
	} {
		c := b.settings()
		spoil(&c.MQTT)
		r := launch(t, c, new(camera).show(lawn(false)...).source(brisk))
		eventually(t, advice, func() bool { return r.logged(advice) > 0 })
		status, _ := json.Marshal(r.Status())
		printed, _ := c.Public()
		if r.logged("hunter") > 0 || strings.Contains(string(status)+string(printed), "hunter") || !strings.Contains(string(status), advice) {
			t.Errorf("the status is %s", status)
		}
		r.stop()
	}
}
