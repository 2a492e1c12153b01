// What the two subscribers share. Each is run as
//
//	subscribe-LIBRARY DOMAIN ROS reliable|best-effort BYTES (TOPIC TYPE)...
//
// with TYPE as in sensor_msgs/Image, and states the user data that the release ROS would: jazzy, humble
// or none. Until its input closes, it prints a line for each participant and writer that it discovers,
// and for each message. A message is decoded and encoded again, and its first BYTES are printed.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <mutex>
#include <string>
#include <vector>

struct Subscription {
	std::string topic, type;
	bool latched;
};

struct Arguments {
	int domain;
	bool reliable;
	size_t bytes;
	std::string participant_data, reader_data;
	std::vector<Subscription> subscriptions;

	explicit Arguments(const std::vector<std::string> &words)
		: domain(std::stoi(words.at(1))), reliable(words.at(3) == "reliable"), bytes(std::stoul(words.at(4))),
		  participant_data(words.at(2) == "none" ? "" : "enclave=/;"),
		  reader_data(words.at(2) == "jazzy" ? "typehash=RIHS01_" + std::string(64, '0') + ";" : "") {
		for (size_t i = 5; i < words.size(); i += 2) {
			subscriptions.push_back({words[i], words.at(i + 1), words[i] == "rt/tf_static" || words[i] == "ros_discovery_info"});
		}
	}
};

// The depth of ROS's sensor QoS.
constexpr int depth = 5;

inline std::string hex(const void *data, size_t size) {
	std::string text(2 * size, 0);
	for (size_t i = 0; i < size; i++) {
		unsigned char byte = static_cast<const unsigned char *>(data)[i];
		text[2 * i] = "0123456789abcdef"[byte >> 4];
		text[2 * i + 1] = "0123456789abcdef"[byte & 15];
	}
	return text;
}

inline std::string nanoseconds() { return std::to_string(std::chrono::system_clock::now().time_since_epoch() / std::chrono::nanoseconds(1)); }

inline void say(const std::string &line) {
	static std::mutex lock;
	std::lock_guard<std::mutex> held(lock);
	std::puts(line.c_str());
	std::fflush(stdout);
}

inline void await_end_of_input() {
	while (std::getchar() != EOF) {
	}
}
