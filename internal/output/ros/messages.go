// Package ros turns maps into ROS 2 messages, as CDR or as JSON, with no ROS installed. The packages
// below it carry them over DDS, to Foxglove, to rosbridge and into recordings.
package ros

// Each struct mirrors the ROS 2 message of its name, field for field: the encoders and the schemas
// are all derived from these declarations. A field's ROS name is its own in snake case,
// and the tag "bound" gives the greatest length of a bounded string.

// Time is builtin_interfaces/Time.
type Time struct {
	Sec     int32
	Nanosec uint32
}

// Header is std_msgs/Header.
type Header struct {
	Stamp   Time
	FrameID string
}

// Image is sensor_msgs/Image.
type Image struct {
	Header        Header
	Height, Width uint32
	Encoding      string
	IsBigendian   uint8
	Step          uint32
	Data          []uint8
}

type cameraInfo struct {
	Header             Header
	Height, Width      uint32
	DistortionModel    string
	D                  []float64
	K, R               [9]float64
	P                  [12]float64
	BinningX, BinningY uint32
	ROI                regionOfInterest
}

type regionOfInterest struct {
	XOffset, YOffset, Height, Width uint32
	DoRectify                       bool
}

type disparityImage struct {
	Header                             Header
	Image                              Image
	F, T                               float32
	ValidWindow                        regionOfInterest
	MinDisparity, MaxDisparity, DeltaD float32
}

type pointCloud2 struct {
	Header             Header
	Height, Width      uint32
	Fields             []pointField
	IsBigendian        bool
	PointStep, RowStep uint32
	Data               []uint8
	IsDense            bool
}

type pointField struct {
	Name     string
	Offset   uint32
	Datatype uint8
	Count    uint32
}

type laserScan struct {
	Header                             Header
	AngleMin, AngleMax, AngleIncrement float32
	TimeIncrement, ScanTime            float32
	RangeMin, RangeMax                 float32
	Ranges, Intensities                []float32
}

type tfMessage struct{ Transforms []transformStamped }

type transformStamped struct {
	Header       Header
	ChildFrameID string
	Transform    transform
}

type transform struct {
	Translation vector3
	Rotation    quaternion
}

type vector3 struct{ X, Y, Z float64 }

type quaternion struct{ X, Y, Z, W float64 }

type diagnosticArray struct {
	Header Header
	Status []diagnosticStatus
}

type diagnosticStatus struct {
	Level                     octet
	Name, Message, HardwareID string
	Values                    []keyValue
}

type keyValue struct{ Key, Value string }

// octet is ROS's byte, which is sent like a uint8 but is another type.
type octet uint8

type participantEntitiesInfo[Gid any] struct {
	Gid                 Gid
	NodeEntitiesInfoSeq []nodeEntitiesInfo[Gid]
}

type nodeEntitiesInfo[Gid any] struct {
	NodeNamespace, NodeName    string `bound:"256"`
	ReaderGidSeq, WriterGidSeq []Gid
}

type gid struct{ Data [16]uint8 }

// humbleGid is the Gid of releases up to Humble, which pad it with zeros.
type humbleGid struct {
	Gid     gid
	Padding [8]uint8
}

// typeNames gives each struct's package and name in ROS.
var typeNames = map[string]string{
	"Time":             "builtin_interfaces/Time",
	"Header":           "std_msgs/Header",
	"Image":            "sensor_msgs/Image",
	"cameraInfo":       "sensor_msgs/CameraInfo",
	"regionOfInterest": "sensor_msgs/RegionOfInterest",
	"pointCloud2":      "sensor_msgs/PointCloud2",
	"pointField":       "sensor_msgs/PointField",
	"laserScan":        "sensor_msgs/LaserScan",
	"tfMessage":        "tf2_msgs/TFMessage",
	"transformStamped": "geometry_msgs/TransformStamped",
	"transform":        "geometry_msgs/Transform",
	"vector3":          "geometry_msgs/Vector3",
	"quaternion":       "geometry_msgs/Quaternion",

	"disparityImage":   "stereo_msgs/DisparityImage",
	"diagnosticArray":  "diagnostic_msgs/DiagnosticArray",
	"diagnosticStatus": "diagnostic_msgs/DiagnosticStatus",
	"keyValue":         "diagnostic_msgs/KeyValue",

	"participantEntitiesInfo": "rmw_dds_common/ParticipantEntitiesInfo",
	"nodeEntitiesInfo":        "rmw_dds_common/NodeEntitiesInfo",
	"gid":                     "rmw_dds_common/Gid",
}
