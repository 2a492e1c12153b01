#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// time_job writes the nanoseconds of decoding, rectifying, matching and triangulating, and returns 0 if it
// fails. The first call sets the size and the disparities of all.
int time_job(int64_t nanoseconds[4], unsigned char *jpeg, int length, int disparities);

#ifdef __cplusplus
}
#endif
