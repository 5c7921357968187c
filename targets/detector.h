#pragma once

#include <memory>
#include <vector>

#include "models/observations.h"
#include "targets/board.h"

namespace cv {
class Mat;
}

namespace boresight {

struct Detection {
  std::vector<Corner> corners;  ///< In order of id; empty if the board was not found.
};

/// Finds one board in images. An AprilGrid may be partly hidden; a checkerboard must be whole.
///
/// A detector keeps its buffers, and looks first where the board was in the image before. So give
/// each thread its own, and for results that repeat, a fresh one for each fixed run of frames.
/// Unrelated images cost only time.
class Detector {
 public:
  explicit Detector(const Board& board);
  Detector(Detector&&) noexcept;
  Detector& operator=(Detector&&) noexcept;
  ~Detector();

  /// `grey` is CV_8UC1 or CV_16UC1 of any contrast, such as 12 bits in 16.
  Detection detect(const cv::Mat& grey);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace boresight
