// Package mqtt publishes the states of zones to a broker, and announces them to Home Assistant.
package mqtt

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"sync"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/obstacle/zone"
	"github.com/saddle-vision/saddle/sink"
)

const (
	// The broker sends the last will after one and a half times keepAlive of silence.
	keepAlive = 10 * time.Second
	timeout   = 10 * time.Second
	// The pause before connecting again doubles between these.
	firstPause, longestPause = 250 * time.Millisecond, 5 * time.Second
)

// Publisher keeps a connection to the broker. It takes the states from the watcher rather than from
// maps, so that it can say when none come.
type Publisher struct {
	options config.MQTT
	login   Login
	address string
	tls     *tls.Config // nil for plain TCP
	topics  topics
	watcher *zone.Watcher
	zones   []sink.Zone // as at the start; another set of zones gets another Publisher

	stop    context.CancelFunc
	running sync.WaitGroup

	mu      sync.Mutex
	failure error
}

// Open starts connecting, and does not wait for the broker.
func Open(options config.MQTT, login Login, watcher *zone.Watcher) (*Publisher, error) {
	address, secure, err := options.Broker()
	if err == nil && options.Name == "" {
		options.Name, err = os.Hostname()
	}
	p := &Publisher{options: options, login: login, address: address, topics: newTopics(options), watcher: watcher, zones: watcher.States()}
	if err == nil && secure {
		p.tls, err = login.tlsConfig(options)
	}
	if err != nil {
		return nil, err
	}
	var ctx context.Context
	ctx, p.stop = context.WithCancel(context.Background())
	p.running.Go(func() { p.run(ctx) })
	return p, nil
}

// Write reports why there is no connection.
func (p *Publisher) Write(context.Context, *sink.Map) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.failure
}

// Close leaves the zones unknown and the camera offline.
func (p *Publisher) Close() error {
	p.stop()
	p.running.Wait()
	return nil
}

func (p *Publisher) report(err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.failure = err
}

// run does its own reconnecting. Paho's hides the cause of a failure, and sends old states late.
func (p *Publisher) run(ctx context.Context) {
	for pause := firstPause; ctx.Err() == nil; pause = min(2*pause, longestPause) {
		begin := time.Now()
		if s, err := p.connect(ctx); err != nil {
			p.report(fmt.Errorf("cannot connect to %s: %w; %s", p.address, err, advice(err)))
		} else {
			p.report(nil)
			if err := s.serve(ctx); err != nil {
				p.report(fmt.Errorf("lost the connection to %s: %w; if that repeats, is another camera's mqtt.name the same?", p.address, err))
			}
		}
		if time.Since(begin) > 2*timeout {
			pause = firstPause
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

func (p *Publisher) connect(ctx context.Context) (*session, error) {
	s := &session{Publisher: p, lost: make(chan error, 1)}
	will := p.topics.status(offline)
	abandon := func() bool { return false }
	defer func() { abandon() }()
	s.client = paho.NewClient(paho.NewClientOptions().
		AddBroker("tcp://broker").SetClientID(p.topics.id).SetProtocolVersion(4). // MQTT 3.1.1
		SetUsername(p.options.Username).SetPassword(p.login.password).SetWill(will.topic, will.payload, atLeastOnce, true).
		SetKeepAlive(keepAlive).SetPingTimeout(timeout).SetWriteTimeout(timeout).SetAutoReconnect(false).SetOrderMatters(false).
		SetConnectionLostHandler(func(_ paho.Client, err error) { s.lost <- err }).
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (_ net.Conn, err error) {
			if s.conn, err = p.dial(ctx); err == nil {
				abandon = context.AfterFunc(ctx, func() { s.conn.Close() })
			}
			return s.conn, err
		}).SetConnectTimeout(timeout))
	connected := s.client.Connect()
	connected.Wait()
	return s, connected.Error()
}

// dial replaces Paho's, which cannot be cancelled and follows the proxy of the environment.
func (p *Publisher) dial(ctx context.Context) (net.Conn, error) {
	dialer := &net.Dialer{Timeout: timeout}
	if p.tls == nil {
		return dialer.DialContext(ctx, "tcp", p.address)
	}
	return (&tls.Dialer{NetDialer: dialer, Config: p.tls}).DialContext(ctx, "tcp", p.address)
}

func advice(err error) string {
	var untrusted *tls.CertificateVerificationError
	switch {
	case errors.Is(err, packets.ErrorRefusedNotAuthorised), errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword):
		return "check mqtt.username and the password"
	case errors.As(err, &untrusted):
		return "give the broker's authority as mqtt.ca_file, and in mqtt.url the name that its certificate has"
	}
	return "check mqtt.url, and that the broker runs"
}
