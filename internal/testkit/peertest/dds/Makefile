# Builds two DDS subscribers, each with the code that its own library generates from ROS's definitions.

OUT := ../../../../bin/subscribers
CXXFLAGS := -std=c++17 -Wall -Wextra -Werror -isystem $(OUT)

all: $(OUT)/subscribe-fastdds $(OUT)/subscribe-cyclone

$(OUT)/ros.idl: ../idl.js
	mkdir -p $(OUT)/fastdds $(OUT)/cyclone
	node $< $(OUT)

$(OUT)/subscribe-fastdds: fastdds.cpp subscriber.h $(OUT)/ros.idl
	cd $(OUT) && fastddsgen -replace -cs -ppDisable -d fastdds ros.idl >/dev/null
	g++ $(CXXFLAGS) -o $@ $< -lfastrtps -lfastcdr

# As in ROS, the topics carry no type information, and match by their type's name alone.
$(OUT)/subscribe-cyclone: cyclone.cpp subscriber.h $(OUT)/ros.idl
	idlc -t -n false -f case-sensitive -x final -o $(OUT)/cyclone $(OUT)/ros.idl
	gcc -c -o $(OUT)/cyclone/ros.o $(OUT)/cyclone/ros.c
	g++ $(CXXFLAGS) -o $@ $< $(OUT)/cyclone/ros.o -lddsc
