#include "jobs/stereo.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <limits>
#include <mutex>
#include <nlohmann/json.hpp>
#include <span>
#include <utility>

#include "core/catalogue/characterisation.h"
#include "core/catalogue/formats.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/strings.h"
#include "io/images/image_file.h"
#include "io/point_cloud.h"
#include "io/recordings/image_cursor.h"
#include "jobs/steps/export.h"
#include "jobs/steps/json_values.h"
#include "jobs/steps/previews.h"
#include "math/parallel/loops.h"
#include "math/statistics.h"
#include "models/lens_maps.h"
#include "report/pages/stereo_report.h"
#include "targets/detector.h"

namespace boresight::jobs {
namespace {

constexpr struct StereoJobOptions {
  double longest_lag = 0.02;        ///< Seconds. Frames further apart belong to different triggers.
  std::size_t assessed_pairs = 60;  ///< They give thousands of matches, and more only take longer.
} kStereoJob;

using FramePair = std::array<std::size_t, 2>;

/// Two cameras of a recording.
struct StereoInput {
  Calibration pair;
  std::array<const io::CameraStream*, 2> streams;
  std::vector<FramePair> frames;

  /// Nothing if either image is damaged.
  std::optional<calib::ImagePair> read(const FramePair& frame) const {
    const calib::ImagePair images{io::ImageCursor(*streams[0]).read(frame[0]),
                                  io::ImageCursor(*streams[1]).read(frame[1])};
    return images[0].empty() || images[1].empty() ? std::nullopt : std::optional(images);
  }

  /// At most `count`, spread evenly.
  std::vector<FramePair> some(std::size_t count) const {
    if (count == 0 || count >= frames.size()) return frames;
    std::vector<FramePair> chosen;
    for (std::size_t i = 0; i < count; ++i)
      chosen.push_back(frames[(2 * i + 1) * frames.size() / (2 * count)]);
    return chosen;
  }
};

std::array<std::size_t, 2> choose_pair(const StereoJob& job, const CalibratedInput& input) {
  const std::size_t count = input.recording.cameras.size();
  if (count < 2)
    throw Error(job.files.inputs.front(), "stereo takes two cameras, and it has one",
                "Give both cameras' images, or " + setting("side-by-side"));
  std::array<std::size_t, 2> places{0, 1};
  const std::vector<Camera>& cameras = input.calibration.rig.cameras;
  for (std::size_t i = 0; i < job.cameras.size(); ++i) {
    places.at(i) = std::ranges::find(cameras, job.cameras[i], &Camera::name) - cameras.begin();
    if (places[i] >= count)
      throw Error(
          job.files.calibration,
          "it and the recording have no camera " + io::in_quotes(job.cameras[i]) + " in common",
          "Name two of its cameras");
  }
  return places;
}

/// Frames with the same stamp; or else each of the first camera's with the other's nearest.
void pair_frames(StereoInput& input, Findings& findings) {
  const auto& [first, second] = input.streams;
  const Stamp shift =
      to_nanoseconds(input.pair.rig.cameras[0].timeshift - input.pair.rig.cameras[1].timeshift);
  std::vector<double> lags;
  for (std::size_t i = 0; i < first->stamps.size(); ++i) {
    const Stamp expected = first->stamps[i] + (first->timed ? shift : 0);
    const std::size_t other = frame_near(*second, expected);
    const double lag = std::abs(to_seconds(second->stamps[other] - expected));
    if (lag > kStereoJob.longest_lag) continue;
    input.frames.push_back({i, other});
    lags.push_back(lag);
  }
  if (lags.empty())
    throw Error(second->origin, "none of its frames is within 20 ms of one of the other camera's",
                "Trigger the cameras together");
  if (!rules::kPairNotSynchronised.if_above(median(lags))) return;
  findings.push_back(
      {rules::kPairNotSynchronised, Severity::kWarn,
       fmt::format("The two images of a pair are a median of {:.1f} ms apart.", 1e3 * median(lags)),
       "Depth is right only where nothing moves. Trigger the cameras together."});
}

calib::StereoAssessment assess_recording(const StereoInput& input,
                                         const calib::StereoMatcher& matcher,
                                         const std::optional<targets::Board>& board,
                                         const Progress& progress) {
  const std::vector<FramePair> frames = input.some(kStereoJob.assessed_pairs);
  std::vector<std::vector<calib::StereoMatch>> matches(frames.size());
  std::vector<std::vector<calib::BoardMatch>> boards(frames.size());
  std::atomic<int> done = 0;
  parallel_for(frames.size(), [&](std::size_t i) {
    progress.update("Matching", done++ / static_cast<double>(frames.size()));
    const std::optional<calib::ImagePair> images = input.read(frames[i]);
    if (!images) return;
    matches[i] = matcher.match(matcher.rectify(*images));
    if (!board) return;
    const View first = targets::Detector(*board).detect((*images)[0]);
    const View second = targets::Detector(*board).detect((*images)[1]);
    if (!first.floating && !second.floating)
      boards[i] =
          calib::match_board(input.pair.rig, matcher, *board, {first.corners, second.corners});
  });
  std::vector<calib::StereoMatch> all;
  for (const std::vector<calib::StereoMatch>& own : matches)
    all.insert(all.end(), own.begin(), own.end());
  return calib::assess_stereo(input.pair, matcher, std::move(all), boards);
}

/// Writes one pair's files, and returns its depths in metres.
cv::Mat1f write_pair(const io::OutputFolder& output, const std::string& name,
                     const calib::StereoMatcher& matcher, const calib::ImagePair& rectified,
                     int range) {
  constexpr double kDisparityUnit = 16;
  constexpr double kFurthestMillimetres = 65535;
  const cv::Mat1f disparity = matcher.disparity(rectified, range);
  const cv::Mat1b grey = for_display(rectified[0], std::numeric_limits<int>::max());
  cv::Mat1f depth(disparity.size(), NAN);
  cv::Mat1w millimetres(disparity.size(), 0);
  std::vector<io::CloudPoint> cloud;
  for (int v = 0; v < depth.rows; ++v) {
    for (int u = 0; u < depth.cols; ++u) {
      const std::optional<Vec3> point = matcher.model().unproject(Vec3(u, v, disparity(v, u)));
      if (!point || 1e3 * point->z() > kFurthestMillimetres) continue;
      depth(v, u) = static_cast<float>(point->z());
      millimetres(v, u) = cv::saturate_cast<ushort>(1e3 * point->z());
      cloud.push_back({matcher.view(0).R_view_cam.transpose() * *point, grey(v, u)});
    }
  }
  cv::Mat1w sixteenths;
  disparity.convertTo(sixteenths, CV_16U, kDisparityUnit);
  for (std::size_t i = 0; i < 2; ++i)
    output.write(fmt::format("rectified/cam{}/{}.png", i, name), io::encode_png(rectified[i]));
  output.write("disparity/" + name + ".png", io::encode_png(sixteenths));
  output.write("depth/" + name + ".png", io::encode_png(millimetres));
  output.write("clouds/" + name + ".ply", io::ply_cloud(cloud));
  return depth;
}

report::StereoPictures write_pairs(const io::OutputFolder& output, const StereoInput& input,
                                   const calib::StereoMatcher& matcher,
                                   std::span<const FramePair> frames, int range,
                                   const Progress& progress) {
  std::atomic<int> done = 0;
  std::mutex mutex;
  // The readable pair nearest the middle is shown.
  std::ptrdiff_t shown = std::numeric_limits<std::ptrdiff_t>::max();
  report::StereoPictures pictures;
  parallel_for(std::ssize(frames), [&](std::ptrdiff_t i) {
    progress.update("Finding depth", done++ / static_cast<double>(frames.size()));
    const std::optional<calib::ImagePair> images = input.read(frames[i]);
    if (!images) return;
    const calib::ImagePair rectified = matcher.rectify(*images);
    const io::CameraStream& first = *input.streams[0];
    const cv::Mat1f depth = write_pair(output,
                                       first.timed ? std::to_string(first.stamps[frames[i][0]])
                                                   : fmt::format("{:04}", frames[i][0] + 1),
                                       matcher, rectified, range);
    const std::lock_guard lock(mutex);
    const std::ptrdiff_t distance = std::abs(4 * i - 2 * std::ssize(frames) + 1);
    if (distance > shown) return;
    shown = distance;
    for (std::size_t side = 0; side < 2; ++side)
      pictures.rectified[side] = io::encode_jpeg(for_display(rectified[side], 560), 70);
    pictures.depths = ImageGrid(first.size, 120).map([&](const Vec2& pixel) {
      return depth(std::max(0, cvFloor(pixel.y())), std::max(0, cvFloor(pixel.x())));
    });
  });
  if (pictures.depths.size() == 0)
    throw Error(input.streams[0]->origin, "none of the chosen pairs of images can be read",
                "Check the recording with 'boresight inspect'");
  return pictures;
}

Json stereo_details(const StereoInput& input, const RectifiedPair& rectified,
                    const calib::StereoAssessment& assessment, int range) {
  Json details{{"baseline_m", rectified.baseline.norm()},
               {"pairs", input.frames.size()},
               {"disparity_range", range},
               {"predicted_depth_error", Json::array()}};
  for (std::size_t i = 0; i < 2; ++i) {
    const Camera& camera = input.pair.rig.cameras[i];
    details["cameras"].push_back({{"name", camera.name},
                                  {"model", camera.lens.model()},
                                  {"frames", input.streams[i]->stamps.size()},
                                  {"R", json_rows(rectified.R_rectified_cam[i])},
                                  {"P", json_rows(rectified.projection(i))}});
  }
  for (const auto& [key, errors] :
       {std::pair("matches", &assessment.scene), std::pair("board", &assessment.board)}) {
    if (!errors->errors.empty())
      details[key] = {{"count", errors->errors.size()},
                      {"rms_px", errors->rms},
                      {"median_px", errors->median},
                      {"offset_px", errors->offset}};
  }
  if (details.contains("board")) details["board"]["rms_px_by_pair"] = assessment.board_rms_by_pair;
  for (const calib::PredictedDepthError& error : assessment.predicted)
    details["predicted_depth_error"].push_back(
        {{"depth_m", error.depth},
         {"calibration_m", input.pair.covariance.names.empty() ? NAN : error.from_calibration},
         {"matching_m", error.from_matching}});
  for (const calib::MeasuredDepthError& error : assessment.measured)
    details["measured_depth_error"].push_back({{"depth_m", error.depth},
                                               {"mean_m", error.mean},
                                               {"rms_m", error.rms},
                                               {"corners", error.corners}});
  return details;
}

/// R and P do not need the refit that a lens may, so its loss is a warning at worst.
void write_camera_info(const io::OutputFolder& output, const Calibration& pair,
                       Findings& findings) {
  Export ros = export_calibration(pair, "ros");
  ros.use_own_folder();
  output.write(ros.files);
  for (Finding& finding : ros.findings) {
    finding.severity = std::min(finding.severity, Severity::kWarn);
    if (finding.rule == rules::kLensRefitted) findings.push_back(finding);
  }
}

}  // namespace

StereoResult run_stereo(const StereoJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  io::OutputFolder output(
      job.output, job.files.all(),
      {"rectified", "disparity", "depth", "clouds", "ros", "report.html", kSummaryFile});
  CalibratedInput opened = read_calibrated_input(job.files, progress);
  const std::array<std::size_t, 2> places = choose_pair(job, opened);
  StereoInput input{opened.calibration.with_cameras(places),
                    {&opened.recording.cameras[places[0]], &opened.recording.cameras[places[1]]}};
  const std::optional<RectifiedPair> rectified = rectify_first_pair(input.pair.rig);
  if (!rectified)
    throw Error(job.files.calibration,
                "these two cameras are not a stereo pair: they are in one place, or would have to "
                "turn by over 40 degrees to look the same way",
                "Choose two that stand side by side with " + setting("cameras"));
  pair_frames(input, opened.findings);
  const calib::StereoMatcher matcher(input.pair.rig, *rectified);
  stopwatch.lap("read");

  StereoResult result{matcher.model(), assess_recording(input, matcher, opened.board, progress)};
  Findings& findings = result.assessment.findings;
  append(findings, opened.findings);
  if (!job.files.target.empty() && result.assessment.board.errors.empty())
    findings.push_back(
        {rules::kNoBoard, Severity::kWarn,
         "The board was never seen by both cameras, so depth was not measured on it.",
         "Check the target file."});
  stopwatch.lap("match");

  const int range =
      job.nearest_m ? static_cast<int>(std::min<double>(
                          1 + result.model.focal_length * result.model.baseline / *job.nearest_m,
                          input.streams[0]->size.diagonal()))
                    : calib::disparity_range(matcher, result.assessment);
  const report::StereoPictures pictures =
      write_pairs(output, input, matcher, input.some(job.frames), range, progress);
  write_camera_info(output, input.pair, findings);
  const report::ReportContext context{{job.files.inputs.begin(), job.files.inputs.end()},
                                      opened.board ? targets::describe(*opened.board) : "",
                                      {{"Calibration", job.files.calibration}}};
  output.write("report.html", report::stereo_report(input.pair.rig, matcher, result.assessment,
                                                    pictures, context));
  stopwatch.lap("depth");
  result.outcome =
      finish_job(output, findings, stereo_details(input, *rectified, result.assessment, range),
                 stopwatch, progress);
  return result;
}

}  // namespace boresight::jobs
