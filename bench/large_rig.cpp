// What a large rig and a long recording cost against a minute of a stereo pair: all as corners,
// with every camera on the board. Usage: large_rig SCRATCH_FOLDER

#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <functional>

#include "core/memory.h"
#include "io/recordings/euroc_writer.h"
#include "io/target_file.h"
#include "jobs/calibrate.h"
#include "math/lie/so3.h"
#include "sim/board_recording.h"
#include "sim/example_rigs.h"

namespace boresight {
namespace {

/// The motion of a frame that is fixed to a body.
class CarriedMotion : public sim::Motion {
 public:
  CarriedMotion(const sim::Motion& body, const Pose& T_body_frame)
      : body_(body), frame_{T_body_frame} {}
  double duration() const override { return body_.duration(); }
  Kinematics at(double time) const override { return sim::operator*(body_.at(time), frame_); }

 private:
  const sim::Motion& body_;
  Kinematics frame_;
};

void write_recording(const std::filesystem::path& folder, int cameras, int imus, double seconds) {
  Rig rig = sim::example_rigs::mono();
  for (int i = 1; i < cameras; ++i) {
    Camera camera = rig.cameras.front();
    camera.name = fmt::format("cam{}", i);
    const Vec3 place(i % 4, i < 4 ? 0 : 1, 0);
    camera.T_cam_body = Pose{so3::exp(0.02 * place), -0.05 * place} * camera.T_cam_body;
    rig.cameras.push_back(camera);
  }
  const sim::BoardRecording recording =
      sim::simulate_board_recording(rig, targets::AprilGrid(), {.motion = {.duration = seconds}});
  io::OutputFolder output(folder, {});
  for (int i = 0; i < cameras; ++i) {
    io::CameraStream camera{.size = rig.cameras[i].size, .views = recording.cameras[i].views};
    for (const StampedPose& frame : recording.cameras[i].frames)
      camera.stamps.push_back(frame.stamp);
    io::write_euroc_corners(output, i, camera);
  }
  for (int i = 0; i < imus; ++i) {
    const CarriedMotion motion(*recording.motion,
                               {so3::exp(i * Vec3(0.3, -1, 0.5)), i * Vec3(0.1, -0.05, 0.02)});
    io::write_euroc_imu(
        output, i,
        {.samples =
             sim::simulate_imu(rig.imus[0], motion, recording.start, {}, sim::Random(i)).samples});
  }
  output.write("target.yaml", io::board_yaml(recording.board));
  output.commit();
}

struct Cost {
  double seconds = 0;
  double megabytes = 0;
  bool passed = false;
};

/// In a process of its own, so that its peak of memory is its own.
Cost measure(const std::function<bool()>& work) {
  const auto start = std::chrono::steady_clock::now();
  const pid_t child = fork();
  if (child == 0) _exit(work() ? 0 : 1);
  int status = 1;
  rusage usage{};
  wait4(child, &status, 0, &usage);
  return {std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
          static_cast<double>(usage.ru_maxrss) / 1024, status == 0};
}

Cost calibrate(const std::filesystem::path& scratch, int cameras, int imus, int minutes) {
  const std::filesystem::path folder = scratch / fmt::format("{}-{}-{}", cameras, imus, minutes);
  measure([&] {
    if (!std::filesystem::exists(folder)) write_recording(folder, cameras, imus, 60.0 * minutes);
    return true;
  });
  const Cost cost = measure([&] {
    return verdict_of(jobs::run_calibrate({.inputs = {folder}, .output = scratch / "out"})
                          .outcome.findings) == Verdict::kPass;
  });
  fmt::print("{} cameras, {} IMUs, {} min: {:.1f} s, {:.0f} MB, {}\n", cameras, imus, minutes,
             cost.seconds, cost.megabytes, cost.passed ? "pass" : "NO PASS");
  return cost;
}

void run(const std::filesystem::path& scratch) {
  const double pair = calibrate(scratch, 2, 2, 1).seconds;
  fmt::print("  That is {:.2f} times as long.\n", calibrate(scratch, 8, 2, 1).seconds / pair);
  const double minute = calibrate(scratch, 2, 1, 1).seconds;
  fmt::print("  That is {:.2f} times as long.\n", calibrate(scratch, 2, 1, 10).seconds / minute);
}

}  // namespace
}  // namespace boresight

int main(int count, char** arguments) {
  if (count != 2) {
    fmt::print(stderr, "Usage: large_rig SCRATCH_FOLDER\n");
    return 2;
  }
  boresight::keep_freed_memory();
  boresight::run(arguments[1]);
}
