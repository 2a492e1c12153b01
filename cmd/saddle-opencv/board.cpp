//go:build gocv_videoio

// gocv lacks findCirclesGrid, and lets OpenCV's exceptions end the process.

#include "board.h"

#include <algorithm>
#include <cmath>
#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>
#include <vector>

namespace {

using Points = std::vector<cv::Point2f>;

// The centres of the dark or the light ellipses. OpenCV's own blob detector misses large and light dots.
Points ellipses(const cv::Mat &picture, bool dark) {
	const double least_area = 12;   // pixels
	const double least_fill = 0.97; // of the ellipse with the same moments; a square has 0.955
	const double least_step = 8;    // grey levels from the surroundings
	cv::Mat mask;
	cv::adaptiveThreshold(picture, mask, 255, cv::ADAPTIVE_THRESH_MEAN_C, dark ? cv::THRESH_BINARY_INV : cv::THRESH_BINARY,
	                      (std::min(picture.cols, picture.rows) / 5) | 1, dark ? least_step : -least_step);
	std::vector<std::vector<cv::Point>> outlines;
	std::vector<cv::Vec4i> nesting;
	cv::findContours(mask, outlines, nesting, cv::RETR_CCOMP, cv::CHAIN_APPROX_SIMPLE);
	Points centres;
	for (size_t i = 0; i < outlines.size(); i++) {
		const cv::Moments m = cv::moments(outlines[i]);
		const bool hole = nesting[i][3] >= 0;
		if (!hole && m.m00 >= least_area && m.m00 * m.m00 >= least_fill * 4 * CV_PI * std::sqrt(m.mu20 * m.mu02 - m.mu11 * m.mu11)) {
			centres.emplace_back(m.m10 / m.m00, m.m01 / m.m00);
		}
	}
	return centres;
}

// OpenCV also reports a grid whose columns zigzag. Each dot must lie where the rows around it put it.
bool regular(const Points &points, cv::Size size, bool staggered) {
	for (int i = size.width; i + size.width < size.area(); i++) {
		if (i % size.width == size.width - 1) continue;
		const cv::Point2f above = points[i - size.width], below = points[i + size.width];
		const float stagger = !staggered ? 0 : i / size.width % 2 ? 0.5f : -0.5f;
		if (cv::norm((above + below) / 2 + stagger * (points[i + 1] - points[i]) - points[i]) > cv::norm(below - above) / 8) return false;
	}
	return true;
}

bool find_dots(const cv::Mat &picture, cv::Size size, int layout, Points &points) {
	const size_t count = size.area(), most_strays = 200; // the search takes minutes among thousands
	for (bool dark : {true, false}) {
		const Points centres = ellipses(picture, dark);
		if (centres.size() < count || centres.size() > count + most_strays) continue;
		const auto found_by = [&](int method) {
			return cv::findCirclesGrid(centres, size, points, layout | method, nullptr) && regular(points, size, layout == cv::CALIB_CB_ASYMMETRIC_GRID);
		};
		// Clustering copes with a steep view, but not with strays.
		if (found_by(0) || (centres.size() == count && found_by(cv::CALIB_CB_CLUSTERING))) return true;
	}
	return false;
}

// Each of OpenCV's detectors finds boards that the other misses.
bool find_corners(const cv::Mat &picture, cv::Size size, Points &points) {
	return cv::findChessboardCornersSB(picture, size, points) ||
	       cv::findChessboardCorners(picture, size, points, cv::CALIB_CB_ADAPTIVE_THRESH | cv::CALIB_CB_NORMALIZE_IMAGE | cv::CALIB_CB_FAST_CHECK);
}

} // namespace

int find_board(float *points, board_kind kind, int columns, int rows, unsigned char *grey, int width, int height) try {
	const cv::Mat picture(height, width, CV_8U, grey);
	const cv::Size size(columns, rows);
	Points found;
	const bool whole = kind == CHESSBOARD
	                       ? find_corners(picture, size, found)
	                       : find_dots(picture, size, kind == DOTS ? cv::CALIB_CB_SYMMETRIC_GRID : cv::CALIB_CB_ASYMMETRIC_GRID, found);
	if (!whole || found.size() != size_t(size.area())) return 0;
	for (const cv::Point2f &point : found) {
		*points++ = point.x;
		*points++ = point.y;
	}
	return 1;
} catch (const cv::Exception &) {
	return 0; // as the search for a grid does on some arrangements of strays
}
