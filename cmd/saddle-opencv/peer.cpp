//go:build gocv_videoio

#include "peer.h"

#include <chrono>
#include <opencv2/imgcodecs.hpp>

#include "stereo_job.hpp"

int time_job(int64_t nanoseconds[4], unsigned char *jpeg, int length, int disparities) try {
	auto start = std::chrono::steady_clock::now();
	const auto lap = [&] {
		const auto now = std::chrono::steady_clock::now();
		*nanoseconds++ = std::chrono::duration_cast<std::chrono::nanoseconds>(now - start).count();
		start = now;
	};
	static cv::Mat both;
	cv::imdecode(cv::Mat(1, length, CV_8U, jpeg), cv::IMREAD_GRAYSCALE, &both);
	static StereoJob job({both.cols / 2, both.rows}, disparities);
	lap();
	job.rectify(both);
	lap();
	job.match();
	lap();
	job.triangulate();
	lap();
	return 1;
} catch (const std::exception &) {
	return 0;
}
