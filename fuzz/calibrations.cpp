// The libFuzzer target for calibrations. Any bytes must give a result or an Error.

#include <cstdlib>
#include <filesystem>

#include "core/error.h"
#include "io/base/files.h"
#include "io/calibrations/device_match.h"

namespace boresight {
namespace {

void read_and_amend(const std::filesystem::path& file) {
  io::LoadedCalibration loaded = io::load_calibration_files({&file, 1});
  Findings findings;
  if (loaded.format == "oak") io::amended_files(loaded.calibration, "oak", file, findings);
  io::match_device_to(loaded, {.cameras = {Camera{.size = {640, 360}}}});
}

}  // namespace
}  // namespace boresight

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer names it.
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const char* const file = std::getenv("FUZZ_FILE");  // NOLINT(concurrency-mt-unsafe)
  if (file == nullptr) std::abort();
  boresight::io::write_bytes(file, {data, size});
  try {
    boresight::read_and_amend(file);
  } catch (const boresight::Error&) {
    // The one fault that is allowed.
  }
  return 0;
}
