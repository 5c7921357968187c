#pragma once

#include <cstddef>
#include <cstdint>

/// What input may hold, well above real use. docs/inputs.md states these.
namespace boresight::io::limits {

inline constexpr std::int64_t kImagePixels = 250'000'000;
inline constexpr std::int64_t kImageSide = 1 << 16;
/// One image file, one message, or one chunk of a bag once it is decompressed.
inline constexpr std::size_t kBlockBytes = std::size_t{1} << 30;
/// How much larger a bag may become when it is decompressed, once it passes kRatioExemptBytes.
inline constexpr std::uint64_t kCompressionRatio = 2000;
inline constexpr std::uint64_t kRatioExemptBytes = std::uint64_t{512} << 20;
inline constexpr std::size_t kTopics = 10'000;
/// Of one sensor in a video's track or in an autopilot's log: nine hours at 3,200 Hz.
inline constexpr std::size_t kTrackSamples = 100'000'000;
/// A file of settings or a calibration, once it is decompressed.
inline constexpr std::size_t kSettingsBytes = std::size_t{16} << 20;
inline constexpr std::size_t kTableBytes = std::size_t{8} << 30;
inline constexpr std::size_t kLineBytes = std::size_t{1} << 16;
inline constexpr int kYamlDepth = 64;
/// Of a recorded quaternion's norm from one, or of a matrix from a rotation. It lets two decimals
/// pass, and no columns in a wrong order.
inline constexpr double kRotationError = 0.02;

}  // namespace boresight::io::limits
