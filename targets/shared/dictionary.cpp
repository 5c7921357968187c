#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <mutex>
#include <opencv2/core.hpp>

#include "core/error.h"
#include "targets/shared/dictionary.h"

#ifdef BORESIGHT_ARUCO_IN_OBJDETECT
#include <opencv2/objdetect/aruco_dictionary.hpp>
#else
#include <opencv2/aruco/dictionary.hpp>
#endif

namespace boresight::targets {
namespace {

cv::aruco::Dictionary opencv_dictionary(int index) {
#ifdef BORESIGHT_ARUCO_IN_OBJDETECT
  return cv::aruco::getPredefinedDictionary(index);
#else
  return *cv::aruco::getPredefinedDictionary(index);
#endif
}

}  // namespace

std::vector<std::string> aruco_dictionary_names() {
  // In the order of OpenCV's enumeration.
  std::vector<std::string> names;
  for (const int cells : {4, 5, 6, 7}) {
    for (const int count : {50, 100, 250, 1000})
      names.push_back(fmt::format("DICT_{0}X{0}_{1}", cells, count));
  }
  for (const char* name :
       {"ARUCO_ORIGINAL", "APRILTAG_16h5", "APRILTAG_25h9", "APRILTAG_36h10", "APRILTAG_36h11"})
    names.push_back(fmt::format("DICT_{}", name));
  return names;
}

const ArucoDictionary& aruco_dictionary(const std::string& name) {
  static std::mutex mutex;
  static std::map<std::string, ArucoDictionary> known;
  const std::lock_guard lock(mutex);
  if (const auto found = known.find(name); found != known.end()) return found->second;
  const std::vector<std::string> names = aruco_dictionary_names();
  const auto index = static_cast<int>(std::ranges::find(names, name) - names.begin());
  if (index == std::ssize(names))
    throw Error("", "there is no such dictionary of markers",
                fmt::format("Use one of {}", fmt::join(names, ", ")));
  const cv::aruco::Dictionary source = opencv_dictionary(index);
  ArucoDictionary& dictionary = known[name] = {source.markerSize, source.maxCorrectionBits};
  for (int id = 0; id < source.bytesList.rows; ++id) {
    std::uint64_t code = 0;
    for (const uchar bit : cv::Mat1b{cv::aruco::Dictionary::getBitsFromByteList(
             source.bytesList.row(id), source.markerSize)})
      code = code << 1 | bit;
    dictionary.codes.push_back(code);
  }
  return dictionary;
}

}  // namespace boresight::targets
