//go:build gocv_videoio

// The size of the picture that FFmpeg decoded last, or zero.
int decoded_width(void);
int decoded_height(void);

// What GStreamer finds wrong with a pipeline, or NULL.
const char *pipeline_mistake(const char *pipeline);
