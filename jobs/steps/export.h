#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "calib/compare/lens_refit.h"
#include "io/base/files.h"
#include "jobs/steps/summary.h"
#include "models/calibration.h"

namespace boresight::jobs {

struct ExportFormat {
  std::string name;   ///< As users give it: "openvins".
  std::string title;  ///< "OpenVINS's configuration"
  bool needs_imu = false;
};

/// Every format that can be written.
std::vector<ExportFormat> export_formats();

/// A calibration in one format.
struct Export {
  std::string format;
  std::vector<io::NamedFile> files;
  Findings findings;  ///< All that was refitted, assumed or left out.
  std::vector<calib::LensRefit> refits;

  /// Moves the files into a folder named for the format, since formats share file names.
  void use_own_folder();
};

/// Writes nothing. Throws Error for an unknown format, or one that needs what the rig lacks.
/// A format that can amend a dump of the device does so if `dump` is not empty.
Export export_calibration(const Calibration& calibration, std::string_view format,
                          const std::filesystem::path& dump = {});

/// The lenses in Kalibr's models, for the camchain.yaml that is written beside a calibration.yaml.
/// Nobody asked for that file, so its loss is a warning at worst. Also warns of a topic that
/// is of no use in the imu.yaml.
Calibration refit_for_kalibr(Calibration calibration, Findings& findings);

/// The formats' own names, without repeats. Throws Error for an unknown one or, with `has_imu`
/// false, for one that needs an IMU.
std::vector<std::string> checked_export_formats(std::span<const std::string> names,
                                                bool has_imu = true);

/// The list under "exports" in summary.json.
Json export_details(std::span<const Export> exports);

}  // namespace boresight::jobs
