//go:build dds

package main

/*
#cgo LDFLAGS: -lddsc
#include <stdlib.h>
#include <dds/version.h>
#include "raw.h"
*/
import "C"

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"unsafe"

	"github.com/saddle-vision/saddle/internal/output/ros/dds/wire"
)

const (
	cycloneVersion = C.DDS_VERSION
	forever        = math.MaxInt64 // DDS_INFINITY
	// maxReaders bounds how many of a topic's readers are looked at; any number is served.
	maxReaders = 1024
)

// ROS states these in the user data of a participant, and since Iron of each reader and writer.
const (
	enclaveKey = "enclave="
	hashKey    = "typehash="
)

// check turns Cyclone's negative results into errors.
func check(action string, result C.int32_t) error {
	if result < 0 {
		return fmt.Errorf("cannot %s: %s", action, C.GoString(C.dds_strretcode(result)))
	}
	return nil
}

func cString(text string) *C.char { return (*C.char)(unsafe.Pointer(unsafe.StringData(text + "\x00"))) }

// newQoS returns a QoS with one pair of user data. The caller deletes it.
func newQoS(key, value string) *C.dds_qos_t {
	qos, pair := C.dds_create_qos(), key+value+";"
	C.dds_qset_userdata(qos, unsafe.Pointer(cString(pair)), C.size_t(len(pair)))
	return qos
}

func states(qos *C.dds_qos_t, key string) bool {
	var data unsafe.Pointer
	var size C.size_t
	C.dds_qget_userdata(qos, &data, &size)
	defer C.dds_free(data)
	return bytes.Contains(unsafe.Slice((*byte)(data), size), []byte(key))
}

func guid(entity C.dds_entity_t) [16]byte {
	var id C.dds_guid_t
	C.dds_get_guid(entity, &id)
	return *(*[16]byte)(unsafe.Pointer(&id))
}

// participant is this process in a DDS domain.
type participant struct {
	domain, entity C.dds_entity_t
	peers          C.dds_entity_t // reads the other participants' announcements
	matches        C.dds_entity_t // wakes when a writer gains or loses a reader
}

func join(domain int, settings string) (*participant, error) {
	p := &participant{domain: C.dds_create_domain(C.dds_domainid_t(domain), cString(settings))}
	if err := check(fmt.Sprint("join DDS domain ", domain), p.domain); err != nil {
		return nil, fmt.Errorf("%w; check the network and CYCLONEDDS_URI", err)
	}
	qos := newQoS(enclaveKey, "/")
	defer C.dds_delete_qos(qos)
	p.entity = C.dds_create_participant(C.dds_domainid_t(domain), qos, nil)
	p.peers = C.dds_create_reader(p.entity, C.DDS_BUILTIN_TOPIC_DCPSPARTICIPANT, nil, nil)
	p.matches = C.dds_create_waitset(p.entity)
	return p, check("create the DDS participant", min(p.entity, p.peers, p.matches))
}

func (p *participant) guid() [16]byte { return guid(p.entity) }

// leave tells the peers, who would otherwise list the node until its lease ran out.
func (p *participant) leave() { C.dds_delete(p.domain) }

// awaitMatches returns true when some writer's readers have changed, and false after leave.
func (p *participant) awaitMatches() bool {
	return C.dds_waitset_wait(p.matches, nil, 0, forever) >= 0
}

// forgetDeparted frees what is known of participants that have gone, of which each ros2 command makes one.
func (p *participant) forgetDeparted() {
	var sample unsafe.Pointer
	var info C.dds_sample_info_t
	for C.dds_take_mask(p.peers, &sample, &info, 1, 1, C.DDS_NOT_ALIVE_DISPOSED_INSTANCE_STATE|C.DDS_NOT_ALIVE_NO_WRITERS_INSTANCE_STATE) > 0 {
		C.dds_return_loan(p.peers, &sample, 1)
		sample = nil
	}
}

// isROS reports whether a peer is a ROS process, rather than some other DDS program.
func (p *participant) isROS(peer C.dds_instance_handle_t) bool {
	var sample unsafe.Pointer
	var info C.dds_sample_info_t
	if C.dds_read_instance(p.peers, &sample, &info, 1, 1, peer) < 1 {
		return false
	}
	defer C.dds_return_loan(p.peers, &sample, 1)
	return bool(info.valid_data) && states((*C.dds_builtintopic_participant_t)(sample).qos, enclaveKey)
}

// writer publishes one topic.
type writer struct {
	topic, entity C.dds_entity_t
	kind          *C.struct_ddsi_sertype
}

// newWriter is reliable, so that readers of either reliability match it. It keeps the last message
// only: Cyclone then never waits for a reader, and has no older message to send one.
func (p *participant) newWriter(topic string, spec wire.Writer) (*writer, error) {
	w := &writer{}
	// sensor_msgs/msg/Image becomes sensor_msgs::msg::dds_::Image_.
	typeName := strings.Replace(spec.Type, "/msg/", "::msg::dds_::", 1) + "_"
	w.topic = C.raw_topic(p.entity, cString(topic), cString(typeName), &w.kind)
	qos := newQoS(hashKey, spec.Hash)
	defer C.dds_delete_qos(qos)
	C.dds_qset_reliability(qos, C.DDS_RELIABILITY_RELIABLE, 0)
	C.dds_qset_history(qos, C.DDS_HISTORY_KEEP_LAST, 1)
	C.dds_qset_writer_data_lifecycle(qos, false)
	if spec.Latched {
		C.dds_qset_durability(qos, C.DDS_DURABILITY_TRANSIENT_LOCAL)
	}
	w.entity = C.dds_create_writer(p.entity, w.topic, qos, nil)
	masked := C.dds_set_status_mask(w.entity, C.DDS_PUBLICATION_MATCHED_STATUS)
	return w, check("advertise "+topic, min(w.topic, w.entity, masked, C.dds_waitset_attach(p.matches, w.entity, 0)))
}

func (w *writer) guid() [16]byte { return guid(w.entity) }

func (w *writer) close() {
	C.dds_delete(w.entity)
	C.dds_delete(w.topic)
}

// sample is a message in Cyclone's memory. It is either sent or discarded.
type sample struct{ data *C.struct_ddsi_serdata }

func (s sample) discard() { C.ddsi_serdata_unref(s.data) }

// load reads a message in CDR.
func (w *writer) load(cdr io.Reader, size int) (sample, error) {
	s := sample{C.raw_sample(w.kind, C.uint32_t(size))}
	if s.data == nil {
		return s, errors.New("out of memory")
	}
	_, err := io.ReadFull(cdr, unsafe.Slice((*byte)(C.raw_bytes(s.data)), size))
	return s, err
}

func (w *writer) send(s sample) error { return check("publish", C.dds_writecdr(w.entity, s.data)) }

// readers counts the matched readers, and rearms awaitMatches.
func (w *writer) readers() int {
	var status C.dds_publication_matched_status_t
	C.dds_get_publication_matched_status(w.entity, &status)
	return int(status.current_count)
}

// readByHumble reports whether a reader belongs to a ROS from before type hashes.
func (p *participant) readByHumble(w *writer) (found bool) {
	handles := make([]C.dds_instance_handle_t, maxReaders)
	count := C.dds_get_matched_subscriptions(w.entity, &handles[0], maxReaders)
	for _, handle := range handles[:min(max(count, 0), maxReaders)] {
		if reader := C.dds_get_matched_subscription_data(w.entity, handle); reader != nil {
			found = found || !states(reader.qos, hashKey) && p.isROS(reader.participant_instance_handle)
			C.dds_builtintopic_free_endpoint(reader)
		}
	}
	return found
}
