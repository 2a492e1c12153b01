package capture

import (
	"bufio"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"syscall"

	"github.com/saddle-vision/saddle/internal/system/worker"
)

const connectAdvice = "check the address, the password and the network"

var webClient = &http.Client{Transport: &http.Transport{
	Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true, DisableCompression: true,
	// Cameras sign their own certificates. FFmpeg, which reads the other streams, checks none either.
	TLSClientConfig: &tls.Config{InsecureSkipVerify: true}, //nolint:gosec // see above
}}

// errNotMJPEG is the error for a server that answers with something for FFmpeg.
var errNotMJPEG = errors.New("it is no MJPEG stream")

// webSource reads MJPEG over HTTP itself, because FFmpeg decodes every picture of a stream, however far
// behind it is. It leaves anything else at the address to the worker.
func (o Options) webSource(name string) (Source, error) {
	address, err := url.Parse(name)
	if err != nil {
		return o.workerSource(worker.Stream, name, true) //nolint:nilerr // FFmpeg takes more passwords unescaped
	}
	link := o.newWorkerLink(name)
	open := func(ctx context.Context, newest bool) (grabber, error) {
		reading, stop := context.WithCancel(ctx)
		packets, err := openMJPEG(reading, *address)
		if err != nil {
			if stop(); errors.Is(err, errNotMJPEG) {
				return o.openInWorker(ctx, link, worker.Source{Kind: worker.Stream, Name: name, Live: true})
			}
			return nil, errors.New(conceal(err.Error(), name))
		}
		return &packetGrabber{packets: newMailbox(reading, stop, packets, newest), summed: true, jpeg: o.newJPEGDecoder()}, nil
	}
	return Source{Live: true, restarts: true, open: open, release: link.stop}, nil
}

func openMJPEG(ctx context.Context, address url.URL) (*mjpegPackets, error) {
	user := address.User
	address.User = nil // the password goes out only in the way that the camera asks for
	response, err := get(ctx, &address, "")
	if err == nil && response.StatusCode == http.StatusUnauthorized && user != nil && response.Request.URL.Hostname() == address.Hostname() {
		response.Body.Close()
		at := response.Request.URL
		response, err = get(ctx, at, authorization(response.Header.Values("WWW-Authenticate"), user, at.RequestURI()))
	}
	if err != nil {
		return nil, connectError(err)
	}
	if response.StatusCode != http.StatusOK {
		response.Body.Close()
		return nil, fmt.Errorf("the server answers %d %s; %s", response.StatusCode, http.StatusText(response.StatusCode), connectAdvice)
	}
	body := bufio.NewReader(response.Body)
	start, _ := body.Peek(2)
	if multipart := strings.HasPrefix(strings.ToLower(response.Header.Get("Content-Type")), "multipart/"); !multipart && string(start) != "--" && !isJPEG(start) {
		response.Body.Close()
		return nil, errNotMJPEG
	}
	return &mjpegPackets{body: body, closer: response.Body}, nil
}

func get(ctx context.Context, address *url.URL, authorization string) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address.String(), nil)
	if err != nil {
		return nil, err
	}
	if authorization != "" {
		request.Header.Set("Authorization", authorization)
	}
	return webClient.Do(request)
}

// connectError leaves out the local port, which would make one lasting fault look like many.
func connectError(err error) error {
	var cause any = "the server hung up"
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		cause = errno
	} else if lookup, ok := errors.AsType[*net.DNSError](err); ok {
		cause = "the name " + lookup.Name + " is not known"
	} else if _, ok := errors.AsType[*net.OpError](err); !ok && !errors.Is(err, io.EOF) && !errors.Is(err, context.Canceled) {
		return errNotMJPEG // FFmpeg is the more lenient with servers that bend HTTP
	}
	return fmt.Errorf("cannot connect (%v); %s", cause, connectAdvice)
}
