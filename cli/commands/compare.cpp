#include "jobs/compare.h"

#include <fmt/format.h>

#include <algorithm>

#include "cli/shared/calibration_text.h"
#include "cli/shared/command.h"

namespace boresight::cli {
namespace {

Run declare_compare(Options& options) {
  auto& job = options.variable<jobs::CompareJob>();
  options.add("CALIB", "", job.calibrations, "Two calibrations, or those of a fleet").required();
  options.output(job.output).is_required = false;

  return [&](Console& console) {
    if (job.calibrations.size() < 2) throw UsageError("give at least two calibrations");
    const jobs::CompareResult result = jobs::run_compare(job, console.progress());
    const calib::Comparison& comparison = result.comparison;
    const Rig& rig = result.units.front().calibration.rig;
    console.print(comparison.spreads.empty()
                      ? "They differ by:" + change_text(comparison.changes)
                      : fmt::format("Distances of {} units from their median, typical and largest:",
                                    result.units.size()));
    for (std::size_t i = 0; i < comparison.lenses.size(); ++i) {
      const LensDifference& lens = comparison.lenses[i];
      console.print(fmt::format(
          "  {} lens: {:.3f} px RMS, or {:.3f} px after the implied rotation of {:.3f} degrees",
          rig.cameras[i].name, lens.direct_rms_px, lens.after_rotation_rms_px,
          to_degrees(lens.implied_rotation.norm())));
    }
    for (const calib::FleetSpread& spread : comparison.spreads) {
      const QuantityName& name = name_of(spread.quantity);
      console.print(fmt::format("  {} {:<33}{:>9.3f}{:>9.3f} {}", spread.sensor_name, name.words,
                                spread.typical, std::ranges::max(spread.distances), name.unit));
    }
    return console.conclude(result.outcome);
  };
}

}  // namespace

extern const CommandEntry kCompareCommand{
    "compare", "Show how two calibrations differ, or which units of a fleet are odd",
    "Examples:\n"
    "    boresight compare old/camchain.yaml new/calibration.yaml\n"
    "    boresight compare factory.json out/calibration.yaml\n"
    "    boresight compare results/*/calibration.yaml -o fleet",
    declare_compare};

}  // namespace boresight::cli
