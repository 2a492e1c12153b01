// A subscriber on Cyclone DDS. See subscriber.h.
#include <dds/dds.h>
#include <dds/ddsi/ddsi_serdata.h>
#include <cyclone/ros.h>

#include <map>

#include "subscriber.h"

static size_t printed;

static std::string text(const dds_guid_t &guid) { return hex(guid.v, sizeof guid.v); }

static std::string user_data(const dds_qos_t *qos) {
	void *data = nullptr;
	size_t size = 0;
	dds_qget_userdata(qos, &data, &size);
	std::string copy(static_cast<char *>(data), static_cast<char *>(data) + size);
	dds_free(data);
	return copy;
}

template <typename Sample, typename Handler> static void take_all(dds_entity_t reader, Handler handle) {
	dds_sample_info_t info;
	for (void *sample = nullptr; dds_take(reader, &sample, &info, 1, 1) > 0; sample = nullptr) {
		handle(*static_cast<Sample *>(sample), info);
		dds_return_loan(reader, &sample, 1);
	}
}

static void on_participant(dds_entity_t reader, void *) {
	take_all<dds_builtintopic_participant_t>(reader, [](const auto &found, const auto &info) {
		say(info.instance_state == DDS_IST_ALIVE ? "participant " + text(found.key) + " " + user_data(found.qos) : "left " + text(found.key));
	});
}

static void on_writer(dds_entity_t reader, void *) {
	take_all<dds_builtintopic_endpoint_t>(reader, [](const auto &found, const auto &info) {
		if (info.valid_data) say(std::string("writer ") + found.topic_name + " " + text(found.key) + " " + user_data(found.qos));
	});
}

static void on_message(dds_entity_t reader, void *topic) {
	dds_sample_info_t info;
	for (ddsi_serdata *received; dds_takecdr(reader, &received, 1, &info, DDS_ANY_STATE) > 0; ddsi_serdata_unref(received)) {
		if (!info.valid_data) continue;
		void *message = ddsi_sertype_alloc_sample(received->type);
		ddsi_serdata_to_sample(received, message, nullptr, nullptr);
		std::string arrival = nanoseconds();
		ddsi_serdata *again = ddsi_serdata_from_sample(received->type, SDK_DATA, message);
		std::vector<unsigned char> cdr(std::min<size_t>(ddsi_serdata_size(again), printed));
		ddsi_serdata_to_ser(again, 0, cdr.size(), cdr.data());
		size_t padding = cdr.size() < printed ? cdr[3] & 3 : 0;
		say("message " + *static_cast<std::string *>(topic) + " " + arrival + " " + hex(cdr.data(), cdr.size() - padding));
		ddsi_serdata_unref(again);
		ddsi_sertype_free_sample(received->type, message, DDS_FREE_ALL);
	}
}

static bool subscribe(dds_entity_t participant, dds_entity_t topic, const dds_qos_t *qos, dds_on_data_available_fn handler, void *argument) {
	dds_listener_t *listener = dds_create_listener(argument);
	dds_lset_data_available(listener, handler);
	dds_entity_t reader = dds_create_reader(participant, topic, qos, listener);
	dds_delete_listener(listener);
	if (reader > 0) handler(reader, argument);
	return reader > 0;
}

int main(int argc, char **argv) {
	Arguments arguments({argv, argv + argc});
	printed = arguments.bytes;
	dds_qos_t *qos = dds_create_qos();
	dds_qset_userdata(qos, arguments.participant_data.data(), arguments.participant_data.size());
	dds_entity_t participant = dds_create_participant(arguments.domain, qos, nullptr);
	subscribe(participant, DDS_BUILTIN_TOPIC_DCPSPARTICIPANT, nullptr, on_participant, nullptr);
	subscribe(participant, DDS_BUILTIN_TOPIC_DCPSPUBLICATION, nullptr, on_writer, nullptr);

	std::map<std::string, dds_topic_descriptor_t> types;
#define TYPE(package, name, dds_name) types.emplace(#package "/" #name, package##_msg_dds__##name##__desc).first->second.m_typename = dds_name;
#include "ros_types.h"

	for (Subscription &s : arguments.subscriptions) {
		dds_qset_reliability(qos, arguments.reliable || s.latched ? DDS_RELIABILITY_RELIABLE : DDS_RELIABILITY_BEST_EFFORT, DDS_INFINITY);
		dds_qset_durability(qos, s.latched ? DDS_DURABILITY_TRANSIENT_LOCAL : DDS_DURABILITY_VOLATILE);
		dds_qset_history(qos, DDS_HISTORY_KEEP_LAST, depth);
		dds_qset_userdata(qos, arguments.reader_data.data(), arguments.reader_data.size());
		if (!subscribe(participant, dds_create_topic(participant, &types.at(s.type), s.topic.c_str(), nullptr, nullptr), qos, on_message, &s.topic)) return 1;
	}
	await_end_of_input();
	dds_delete_qos(qos);
	dds_delete(participant);
}
