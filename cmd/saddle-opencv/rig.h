#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
	double matrix[2][9], distortion[2][14], rotation[9], shift[3], rms;
	char failure[256]; // empty after success
} rig;

// fit_rig calibrates two cameras. For each view, corners has the x and y of the left eye's
// columns × rows corners and then the right eye's.
void fit_rig(rig *result, const float *corners, int views, int columns, int rows, int width, int height, int rational, int fisheye);

#ifdef __cplusplus
}
#endif
