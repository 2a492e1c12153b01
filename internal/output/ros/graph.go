package ros

import (
	"bytes"
	"slices"
)

// GraphType is the type of ros_discovery_info, the topic from which ROS learns of nodes.
var GraphType = typeOf[participantEntitiesInfo[gid]]()

// GraphEntry is a node that only publishes, with the GUIDs that DDS gave it.
type GraphEntry struct {
	Namespace, Name string
	Participant     [16]byte
	Writers         [][16]byte
}

// Message returns the entry in the layout of Humble, or in that of Iron and later.
func (e GraphEntry) Message(humble bool) any {
	if humble {
		return entitiesInfo(e, func(guid [16]byte) humbleGid { return humbleGid{Gid: gid{guid}} })
	}
	return entitiesInfo(e, func(guid [16]byte) gid { return gid{guid} })
}

func entitiesInfo[Gid any](e GraphEntry, convert func([16]byte) Gid) *participantEntitiesInfo[Gid] {
	node := nodeEntitiesInfo[Gid]{NodeNamespace: e.Namespace, NodeName: e.Name}
	for _, guid := range slices.SortedFunc(slices.Values(e.Writers), func(a, b [16]byte) int { return bytes.Compare(a[:], b[:]) }) {
		node.WriterGidSeq = append(node.WriterGidSeq, convert(guid))
	}
	return &participantEntitiesInfo[Gid]{convert(e.Participant), []nodeEntitiesInfo[Gid]{node}}
}
