// Writes ROS 2 Jazzy's definitions of Saddle's messages as IDL, under the names that ROS gives them
// in DDS: "idl.js FOLDER" makes ros.idl, and ros_types.h with a list of the types.
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
/** @type {typeof import("@foxglove/rosmsg")} */
const { parse } = require("@foxglove/rosmsg");
/** @type {typeof import("@foxglove/rosmsg-msgs-common")} */
const { ros2jazzy } = require("@foxglove/rosmsg-msgs-common");

/** @type {Record<string, import("@foxglove/message-definition").MessageDefinition>} */
const definitions = { ...ros2jazzy };

// The npm package lacks rmw_dds_common, whose Gid had 24 bytes up to Humble.
for (const [module, bytes] of Object.entries({ rmw_dds_common: 16, rmw_dds_common_humble: 24 })) {
  const gid = `${module}/Gid`;
  for (const [name, text] of Object.entries({
    Gid: `uint8[${bytes}] data`,
    NodeEntitiesInfo: `string<=256 node_namespace\nstring<=256 node_name\n${gid}[] reader_gid_seq\n${gid}[] writer_gid_seq`,
    ParticipantEntitiesInfo: `${gid} gid\n${module}/NodeEntitiesInfo[] node_entities_info_seq`,
  })) {
    [definitions[`${module}/${name}`]] = parse(text, { ros2: true, skipTypeFixup: true });
  }
}

const published = [
  "sensor_msgs/Image",
  "sensor_msgs/CameraInfo",
  "sensor_msgs/PointCloud2",
  "sensor_msgs/LaserScan",
  "stereo_msgs/DisparityImage",
  "tf2_msgs/TFMessage",
  "diagnostic_msgs/DiagnosticArray",
  "rmw_dds_common/ParticipantEntitiesInfo",
  "rmw_dds_common_humble/ParticipantEntitiesInfo",
];

/** @type {Record<string, string>} */
const primitives = { bool: "boolean", byte: "octet", uint8: "octet", float32: "float", float64: "double" };

/** @type {(name: string) => string} */
const scoped = (name) => `${name.replace("/", "::msg::dds_::")}_`;

/** @type {Map<string, string>} */
const structs = new Map();

/** @type {(name: string) => void} */
function declare(name) {
  const members = definitions[name].definitions
    .filter((field) => !field.isConstant)
    .map((field) => {
      const type = field.type === "time" ? "builtin_interfaces/Time" : field.type.replace("/msg/", "/");
      if (type in definitions) declare(type);
      const element = type in definitions ? scoped(type) : (primitives[type] ?? type);
      if (field.arrayLength) return `${element} ${field.name}_[${field.arrayLength}];`;
      if (field.upperBound) return `${element}<${field.upperBound}> ${field.name}_;`;
      return field.isArray ? `sequence<${element}> ${field.name}_;` : `${element} ${field.name}_;`;
    });
  const [module, struct] = name.split("/");
  structs.set(name, `module ${module} { module msg { module dds_ { struct ${struct}_ { ${members.join(" ")} }; }; }; };\n`);
}

published.forEach(declare);
const folder = process.argv[2];
writeFileSync(`${folder}/ros.idl`, [...structs.values()].join(""));
writeFileSync(
  `${folder}/ros_types.h`,
  published.map((name) => `TYPE(${name.replace("/", ", ")}, "${scoped(name.replace("_humble", ""))}")\n`).join(""),
);
