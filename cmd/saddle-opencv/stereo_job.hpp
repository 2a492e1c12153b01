// A stereo camera's job as a user of OpenCV would do it, for Saddle to be measured against.

#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>

class StereoJob {
public:
	// SGBM has the settings of benchmarks/tasks.py, and the lens is that of "saddle bench".
	StereoJob(cv::Size eye, int disparities)
		: matcher(cv::StereoSGBM::create(0, disparities, 3, 72, 288, 1, 63, 10, 100, 2, cv::StereoSGBM::MODE_SGBM_3WAY)) {
		const double focal = 0.8 * eye.width;
		const cv::Matx33d camera(focal, 0, eye.width / 2.0, 0, focal, eye.height / 2.0, 0, 0, 1);
		for (auto &map : maps) {
			cv::initUndistortRectifyMap(camera, cv::Vec4d(-0.01, 0, 0, 0), cv::noArray(), camera, eye, CV_16SC2, map[0], map[1]);
		}
	}

	void rectify(const cv::Mat &both) {
		for (int i = 0; i < 2; i++) {
			cv::remap(both.colRange(i * both.cols / 2, (i + 1) * both.cols / 2), eyes[i], maps[i][0], maps[i][1], cv::INTER_LINEAR);
		}
	}

	void match() { matcher->compute(eyes[0], eyes[1], sixteenths); }

	void triangulate() {
		const double baseline = 0.12; // metres
		sixteenths.convertTo(disparity, CV_32F, 1.0 / 16);
		cv::divide(0.8 * disparity.cols * baseline, disparity, depth);
	}

private:
	cv::Ptr<cv::StereoSGBM> matcher;
	cv::Mat maps[2][2], eyes[2], sixteenths, disparity, depth;
};
