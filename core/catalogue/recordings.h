#pragma once

#include "core/finding.h"

namespace boresight::inline core::rules {

// # Reading a recording
//
// Whatever is skipped, reordered or assumed when a [recording](inputs.md) is read.

/// A warning: a bag or a video is cut short, or a part of a split bag is missing. What precedes the
/// cut is read.
inline constexpr Rule kTruncatedRecording{"truncated-recording"};

/// A warning: a chunk or a page of a bag is damaged, and is skipped. Of a video's IMU track or an
/// autopilot's log, what precedes the damage is read.
inline constexpr Rule kDamagedRecording{"damaged-recording"};

/// Information: a ROS 1 bag was not closed, and is read without its index.
inline constexpr Rule kUnindexedRecording{"unindexed-recording"};

/// A warning: some messages are malformed or hold NaN, and are skipped.
inline constexpr Rule kSkippedMessages{"skipped-messages"};

/// A warning: none of a topic's messages can be used, so it is left out. If the topic was asked for
/// by name, the run stops instead.
inline constexpr Rule kUnusableStream{"unusable-stream"};

/// Information: the gyroscope and the accelerometer have a topic or a table each. The specific
/// force is interpolated linearly to the gyroscope's stamps.
inline constexpr Rule kJoinedImu{"joined-imu"};

/// A track, topic, table or folder looks like a camera's or an IMU's, and was not used. It is a
/// warning if that leaves the recording with no IMU, or if a camera cannot be read. Otherwise it is
/// information.
inline constexpr Rule kUnusedStream{"unused-stream"};

/// Information: names the track or log that an IMU was read from. It is a warning if the file ties
/// its frames to the IMU's clock only to some milliseconds, as GoPros before HERO8 do.
inline constexpr Rule kDeviceImu{"device-imu"};

/// Information: the files that a camera cut one recording into were joined.
inline constexpr Rule kJoinedChapters{"joined-chapters"};

/// Information: the device states its exposure times, so each stamp was moved to the middle of its
/// exposure. The time shift holds for stamps that are moved likewise.
inline constexpr Rule kMidExposureStamps{"mid-exposure-stamps"};

/// Information: the device states its readout time, and the estimate starts from there.
inline constexpr Rule kStatedReadout{"stated-readout"};

/// A warning: the video was stored turned by a quarter, so its rolling shutter runs along the rows.
/// A line delay cannot describe that.
inline constexpr Rule kSidewaysShutter{"sideways-shutter"};

/// A warning: the camera states a lens mode that stretches its images unevenly, which no lens
/// model fits.
inline constexpr Rule kStretchedImages{"stretched-images"};

/// Information: names the topic that is taken as the ground truth.
inline constexpr Rule kTruthFromTopic{"truth-from-topic"};

/// A warning: the topics are in another order than the calibration's. Cameras are matched by their
/// order, not by their topics.
inline constexpr Rule kCameraOrder{"camera-order"};

/// A warning: some images are absent, damaged, cut short, or not of the camera's commonest size,
/// and are skipped.
inline constexpr Rule kSkippedImages{"skipped-images"};

/// Information: a folder's or a topic's images belong to no camera, and are left out.
inline constexpr Rule kUnusedImages{"unused-images"};

/// Information: an image has no partner in another camera, and counts for its own lens alone.
inline constexpr Rule kUnpairedImages{"unpaired-images"};

/// Frames a second. Information: every camera is a video of 720p or more, at twice this rate or
/// more, and shows a board. So only every second, third or later frame was used, down to this rate.
/// At least 400 frames are kept, and a rate that the user sets is kept as it is.
/// Why: a hand moves at up to about 5 Hz, and the public recordings that calibrate best have 20 Hz.
inline constexpr Rule kThinnedFrames{"thinned-frames", 20, NAN};

/// The images' width over their height. From this limit on, information says that each may hold
/// two cameras side by side. It is never a warning.
/// Why: two 4:3 images give 2.67, and common single sensors stay under 2.4.
inline constexpr Rule kWideImages{"wide-images", 2.5, NAN};

/// A warning: a table lists a corner twice or outside the image, and the corner is skipped.
inline constexpr Rule kSkippedCorners{"skipped-corners"};

/// A warning: a table's last line is malformed, or has no newline and a last field with fewer
/// decimals than one above it. The line is skipped.
inline constexpr Rule kTruncatedTable{"truncated-table"};

/// A warning: some rows of a table lack a value, or hold NaN or infinity, and are skipped.
inline constexpr Rule kNonFiniteValues{"non-finite-values"};

/// Information: names a unit that was converted. That is a stamp that is a date or not in its
/// format's usual unit, an angular rate not in rad/s, or a specific force not in m/s^2. It also
/// tells when the accelerometer's columns were found in the gyroscope's place.
inline constexpr Rule kAssumedUnits{"assumed-units"};

/// A warning: an IMU gives raw counts, or numbers in no known unit. They are left as they are.
inline constexpr Rule kUnknownUnits{"unknown-units"};

// # Stamps and streams
//
// `inspect` reports all of these, and other commands those that bear on their result.

/// A failure: there is no camera and no IMU that can be read.
inline constexpr Rule kNoUsableStream{"no-usable-stream"};

/// A warning: two sensors have no time in common.
inline constexpr Rule kNoOverlap{"no-overlap"};

/// A warning: most of a topic's headers have no stamp, so the times of arrival stand in.
inline constexpr Rule kArrivalStamps{"arrival-stamps"};

/// A video has no stamp file, so its own frame times are used. A warning if there is an IMU, and
/// otherwise information.
inline constexpr Rule kVideoWithoutStamps{"video-without-stamps"};

/// A warning: a few stamps are zero, and their samples are skipped.
inline constexpr Rule kUnsetStamps{"unset-stamps"};

/// A warning: images or IMU samples are out of order. They are sorted; in a log for the Allan
/// analysis they are skipped.
inline constexpr Rule kUnsortedStamps{"unsorted-stamps"};

/// A warning: several samples share a stamp. The first is kept.
inline constexpr Rule kRepeatedStamps{"repeated-stamps"};

/// The resolution of Unix stamps that have lost digits, in seconds. Between 2 microseconds and the
/// limit, this is information.
/// Why: stamps in whole microseconds are usual. An error of 0.2 ms at 2 rad/s moves a point by
/// 0.2 px under a focal length of 500 px, which is as much as a corner's noise.
inline constexpr Rule kRoundedStamps{"rounded-stamps", 2e-4, NAN};

/// The share of a camera's frames that are missing from a steady rate. Below the limit, this is
/// information.
/// Why: calibration does not mind, but one frame lost in twenty points to a lack of bandwidth, and
/// each loss doubles the motion that a feature tracker must bridge.
inline constexpr Rule kDroppedFrames{"dropped-frames", 0.05, NAN};

/// A warning: over a third of an IMU's intervals are under a quarter of its period, so it is
/// stamped on arrival.
inline constexpr Rule kBurstStamps{"burst-stamps"};

/// The share of an IMU's samples that repeat all six values of the one before. `imu-noise` warns
/// whenever it has had to remove repeats.
/// Why: noise makes a chance repeat rare even with a coarse converter, so a tenth shows a driver
/// that polls faster than the sensor measures.
inline constexpr Rule kDuplicateSamples{"duplicate-samples", 0.1, NAN};

/// In `inspect`: the median norm of the specific force, in m/s^2. It warns below the limit.
/// Why: a carried rig reads about 9.8, and a filter's output with gravity removed reads near zero.
inline constexpr Rule kLowSpecificForce{"no-gravity", 5, NAN};

}  // namespace boresight::inline core::rules
