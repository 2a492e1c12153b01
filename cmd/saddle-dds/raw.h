// A Cyclone data type whose samples are already in CDR, so that the worker needs no code for any ROS type.
#include <dds/dds.h>
#include <dds/ddsi/ddsi_serdata.h>

// raw_topic creates a topic without keys, and gives the type that raw_sample needs.
dds_entity_t raw_topic(dds_entity_t participant, const char *name, const char *type_name, struct ddsi_sertype **type);

// raw_sample returns a sample of size bytes for dds_writecdr, or NULL. The caller fills raw_bytes.
struct ddsi_serdata *raw_sample(const struct ddsi_sertype *type, uint32_t size);
void *raw_bytes(struct ddsi_serdata *sample);
