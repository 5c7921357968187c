#include "jobs/steps/calibrated_input.h"

#include <fmt/format.h>

#include "core/error.h"
#include "core/setting.h"
#include "io/base/strings.h"
#include "io/target_file.h"
#include "jobs/steps/rig_match.h"
#include "jobs/steps/target_choice.h"

namespace boresight::jobs {
namespace {

std::filesystem::path target_of(const CalibratedFiles& files) {
  return files.target.empty() ? own_target_file(files.inputs) : files.target;
}

}  // namespace

std::vector<std::filesystem::path> CalibratedFiles::all() const {
  std::vector<std::filesystem::path> paths = selection.files_with(inputs);
  paths.insert(paths.end(), {calibration, target_of(*this)});
  return paths;
}

CalibratedInput read_calibrated_input(const CalibratedFiles& files, const Progress& progress) {
  CalibratedInput result;
  result.calibration =
      read_calibration_for(files.calibration, files.inputs, files.selection, result.findings);
  const Rig& rig = result.calibration.rig;
  if (const std::filesystem::path target = target_of(files); !target.empty()) {
    result.board = io::read_board(target);
    if (files.target.empty()) result.findings.push_back(target_assumed(target));
  }
  io::RecordingOptions options{
      .selection = files.selection, .read_imus = false, .progress = progress};
  prefer_topics_of(rig, options);
  io::Recording& recording = result.recording = io::open_recording(files.inputs, options);
  if (recording.cameras.empty() || recording.cameras.size() > rig.cameras.size()) {
    throw Error(files.inputs.front(),
                fmt::format("it has {}, and the calibration {}",
                            io::count_of(recording.cameras.size(), "camera"), rig.cameras.size()),
                "Choose the calibration's cameras with " + setting("topics") + ", in its order");
  }
  for (std::size_t i = 0; i < recording.cameras.size(); ++i) {
    if (!recording.cameras[i].has_images())
      throw Error(recording.cameras[i].origin, "it has no images",
                  "Give the recording that its corners or tracks were found in");
    require_same_size(rig.cameras[i], recording.cameras[i], files.calibration);
  }
  append(result.findings, recording.findings);
  append(result.findings, diagnose_camera_order(rig, recording));
  return result;
}

}  // namespace boresight::jobs
