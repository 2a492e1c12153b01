//go:build gocv_videoio

// gocv lacks stereoCalibrate.

#include "rig.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstdio>
#include <opencv2/calib3d.hpp>
#include <vector>

namespace {

using Views = std::vector<std::vector<cv::Point2f>>;
using Boards = std::vector<std::vector<cv::Point3f>>;

struct Fit {
	cv::Mat matrix[2], distortion[2], rotation, shift;
	double rms = INFINITY;
};

const cv::TermCriteria until(cv::TermCriteria::COUNT + cv::TermCriteria::EPS, 60, 1e-8);

Fit fit_pinhole(const Boards &boards, const Views seen[2], cv::Size size, int flags) {
	Fit f;
	for (int eye = 0; eye < 2; eye++) {
		cv::calibrateCamera(boards, seen[eye], size, f.matrix[eye], f.distortion[eye], cv::noArray(), cv::noArray(), flags | cv::CALIB_USE_LU, until);
	}
	f.rms = cv::stereoCalibrate(boards, seen[0], seen[1], f.matrix[0], f.distortion[0], f.matrix[1], f.distortion[1], size, f.rotation, f.shift,
	                            cv::noArray(), cv::noArray(), flags | cv::CALIB_USE_INTRINSIC_GUESS, until);
	return f;
}

Fit fit_fisheye_from(const Boards &boards, const Views seen[2], cv::Size size, double focal) {
	const int flags = cv::fisheye::CALIB_USE_INTRINSIC_GUESS | cv::fisheye::CALIB_RECOMPUTE_EXTRINSIC | cv::fisheye::CALIB_FIX_SKEW;
	Fit f;
	for (int eye = 0; eye < 2; eye++) {
		f.matrix[eye] = cv::Mat(cv::Matx33d(focal, 0, size.width / 2.0, 0, focal, size.height / 2.0, 0, 0, 1));
		f.distortion[eye] = cv::Mat::zeros(4, 1, CV_64F);
	}
	f.rms = cv::fisheye::stereoCalibrate(boards, seen[0], seen[1], f.matrix[0], f.distortion[0], f.matrix[1], f.distortion[1], size, f.rotation,
	                                     f.shift, flags, until);
	return f;
}

// OpenCV's fisheye solver throws or strays unless it starts near the true focal length.
Fit fit_fisheye(const Boards &boards, const Views seen[2], cv::Size size) {
	Fit best;
	for (double radians : {2.2, 3.1, 1.4}) {
		try {
			Fit f = fit_fisheye_from(boards, seen, size, size.width / radians);
			if (f.rms < best.rms) best = f;
		} catch (const cv::Exception &) {
			continue;
		}
		if (best.rms < 1) break;
	}
	if (best.rotation.empty()) CV_Error(cv::Error::StsNoConv, "the fisheye model does not converge");
	return best;
}

void put(double *dst, const cv::Mat &values) { std::copy(values.begin<double>(), values.end<double>(), dst); }

} // namespace

void fit_rig(rig *result, const float *corners, int views, int columns, int rows, int width, int height, int rational, int fisheye) try {
	Boards boards(views);
	Views seen[2] = {Views(views), Views(views)};
	for (int view = 0; view < views; view++) {
		for (int eye = 0; eye < 2; eye++) {
			for (int i = 0; i < columns * rows; i++, corners += 2) {
				seen[eye][view].emplace_back(corners[0], corners[1]);
				if (eye == 0) boards[view].emplace_back(i % columns, i / columns, 0);
			}
		}
	}
	const cv::Size size(width, height);
	// A free k3 runs wild in the corners of the picture, where boards seldom reach.
	const Fit f = fisheye ? fit_fisheye(boards, seen, size) : fit_pinhole(boards, seen, size, rational ? cv::CALIB_RATIONAL_MODEL : cv::CALIB_FIX_K3);
	for (int eye = 0; eye < 2; eye++) {
		put(result->matrix[eye], f.matrix[eye]);
		put(result->distortion[eye], f.distortion[eye]);
	}
	put(result->rotation, f.rotation);
	put(result->shift, f.shift);
	result->rms = f.rms;
} catch (const cv::Exception &e) {
	snprintf(result->failure, sizeof result->failure, "%s", e.err.c_str());
}
