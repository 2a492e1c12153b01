// A subscriber on Fast DDS, ROS 2's default, set up as rmw_fastrtps does it. See subscriber.h.
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.h>

#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/domain/DomainParticipantListener.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>
#include <cstdlib>
#include <map>
#include <fastdds/ros.cxx>
#include <fastdds/rosPubSubTypes.cxx>

#include "subscriber.h"

using namespace eprosima::fastdds::dds;
namespace rtps = eprosima::fastrtps::rtps;

static std::string text(const rtps::GUID_t &guid) { return hex(guid.guidPrefix.value, 12) + hex(guid.entityId.value, 4); }
static std::string text(const UserDataQosPolicy &data) { return {data.begin(), data.end()}; }
static std::vector<unsigned char> bytes(const std::string &data) { return {data.begin(), data.end()}; }

struct Listener : DomainParticipantListener {
	size_t printed = 0;

	void on_participant_discovery(DomainParticipant *, rtps::ParticipantDiscoveryInfo &&found) override {
		if (found.status == rtps::ParticipantDiscoveryInfo::DISCOVERED_PARTICIPANT) {
			say("participant " + text(found.info.m_guid) + " " + text(found.info.m_userData));
		} else if (found.status == rtps::ParticipantDiscoveryInfo::REMOVED_PARTICIPANT) {
			say("left " + text(found.info.m_guid));
		}
	}

	void on_publisher_discovery(DomainParticipant *, rtps::WriterDiscoveryInfo &&found) override {
		if (found.status == rtps::WriterDiscoveryInfo::DISCOVERED_WRITER) {
			say("writer " + found.info.topicName().to_string() + " " + text(found.info.guid()) + " " + text(found.info.m_qos.m_userData));
		}
	}

	void on_data_available(DataReader *reader) override {
		TypeSupport type = reader->type();
		void *message = type.create_data();
		for (SampleInfo info; reader->take_next_sample(message, &info) == ReturnCode_t::RETCODE_OK;) {
			if (!info.valid_data) continue;
			std::string arrival = nanoseconds();
			rtps::SerializedPayload_t again(type.get_serialized_size_provider(message)());
			type.serialize(message, &again);
			say("message " + reader->get_topicdescription()->get_name() + " " + arrival + " " + hex(again.data, std::min<size_t>(again.length, printed)));
		}
		type.delete_data(message);
	}
};

int main(int argc, char **argv) {
	Arguments arguments({argv, argv + argc});
	Listener listener;
	listener.printed = arguments.bytes;
	DomainParticipantQos identity;
	identity.user_data().data_vec(bytes(arguments.participant_data));
	// UDP is all that reaches Cyclone, and shared memory would reach past the network namespace.
	identity.transport().use_builtin_transports = false;
	auto udp = std::make_shared<eprosima::fastdds::rtps::UDPv4TransportDescriptor>();
	if (const char *size = std::getenv("SOCKET_BYTES")) udp->receiveBufferSize = std::stoul(size);
	identity.transport().user_transports.push_back(udp);
	auto factory = DomainParticipantFactory::get_instance();
	auto participant = factory->create_participant(arguments.domain, identity, &listener, StatusMask::none());
	auto subscriber = participant->create_subscriber(SUBSCRIBER_QOS_DEFAULT, nullptr, StatusMask::none());

	std::map<std::string, TypeSupport> types;
#define TYPE(package, name, dds_name) (types[#package "/" #name] = TypeSupport(new package::msg::dds_::name##_PubSubType))->setName(dds_name);
#include "ros_types.h"

	for (const Subscription &s : arguments.subscriptions) {
		TypeSupport type = types.at(s.type);
		type->auto_fill_type_information(false);
		type->auto_fill_type_object(false);
		type.register_type(participant);
		DataReaderQos qos;
		qos.reliability().kind = arguments.reliable || s.latched ? RELIABLE_RELIABILITY_QOS : BEST_EFFORT_RELIABILITY_QOS;
		qos.durability().kind = s.latched ? TRANSIENT_LOCAL_DURABILITY_QOS : VOLATILE_DURABILITY_QOS;
		qos.history().depth = depth;
		qos.endpoint().history_memory_policy = rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
		qos.data_sharing().off();
		qos.user_data().data_vec(bytes(arguments.reader_data));
		if (!subscriber->create_datareader(participant->create_topic(s.topic, type.get_type_name(), TOPIC_QOS_DEFAULT), qos, &listener)) return 1;
	}
	await_end_of_input();
	participant->delete_contained_entities();
	factory->delete_participant(participant);
}
