#include "jobs/kalibr_bags.h"

#include <algorithm>
#include <functional>
#include <iterator>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/bags/bag_file.h"
#include "io/bags/ros1_writer.h"
#include "io/base/strings.h"
#include "io/recordings/image_cursor.h"
#include "io/recordings/selecting.h"
#include "io/results/kalibr_folder.h"

namespace boresight::jobs {
namespace {

/// A frame or an IMU sample of a recording. Its sensors are counted from the cameras on.
struct MessagePlace {
  Stamp stamp = 0;
  std::size_t sensor = 0;
  std::size_t index = 0;
};

std::vector<MessagePlace> messages_by_time(const io::Recording& recording) {
  std::vector<MessagePlace> messages;
  std::size_t sensor = 0;
  const auto add = [&](const std::vector<Stamp>& stamps) {
    for (std::size_t i = 0; i < stamps.size(); ++i) messages.push_back({stamps[i], sensor, i});
    ++sensor;
  };
  for (const io::CameraStream& camera : recording.cameras) add(camera.stamps);
  for (const io::ImuStream& imu : recording.imus) add(imu.stamps());
  std::ranges::stable_sort(messages, {}, &MessagePlace::stamp);
  return messages;
}

void require_stamped_images(const io::CameraStream& camera) {
  if (!camera.has_images()) {
    throw Error(camera.origin, "it holds corners or tracks, and no images",
                "Give the recording that they were found in");
  }
  if (!camera.timed) {
    throw Error(camera.origin, "its images are not each named by a stamp of their own",
                "Name each by its stamp in nanoseconds, as in 1403636579763555584.png");
  }
}

/// Passes on each image that can be read and each IMU sample, in order of time, with its sensor's
/// place among the cameras or the IMUs.
BagCopyResult copy_messages(
    const io::Recording& recording,
    const std::function<void(std::size_t, Stamp, const cv::Mat&)>& put_image,
    const std::function<void(std::size_t, const ImuSample&)>& put_sample,
    const Progress& progress) {
  std::vector<io::ImageCursor> cursors;
  for (const io::CameraStream& camera : recording.cameras) {
    require_stamped_images(camera);
    cursors.emplace_back(camera);
  }
  const std::vector<MessagePlace> messages = messages_by_time(recording);
  for (std::size_t i = 0; i < messages.size(); ++i) {
    progress.update("Copying", static_cast<double>(i) / static_cast<double>(messages.size()));
    const auto [stamp, sensor, index] = messages[i];
    if (sensor >= cursors.size()) {
      const std::size_t imu = sensor - cursors.size();
      if (put_sample) put_sample(imu, recording.imus[imu].samples[index]);
    } else if (const cv::Mat image = cursors[sensor].read(index); !image.empty()) {
      put_image(sensor, stamp, image);
    }
  }

  BagCopyResult result{.outcome = {recording.findings}};
  // It advises on calibrating, and a copy leaves the images as they are.
  erase_findings(result.outcome.findings, rules::kWideImages);
  for (std::size_t i = 0; i < cursors.size(); ++i) {
    const io::CameraStream& camera = recording.cameras[i];
    result.topics.push_back({camera.topic, camera.stamps.size() - cursors[i].skipped().size()});
    if (const auto skipped = io::report_skipped_images(camera, cursors[i].skipped()))
      result.outcome.findings.push_back(*skipped);
  }
  for (const io::ImuStream& imu : recording.imus)
    result.topics.push_back({imu.topic, imu.samples.size()});
  return result;
}

BagCopyResult commit_copy(BagCopyResult result, io::OutputFolder& output,
                          const Progress& progress) {
  progress.throw_if_cancelled();
  result.outcome.folder = output.path();
  result.outcome.files = output.commit();
  return result;
}

/// The bag may be written among the images and tables, as Kalibr's users do. So it replaces nothing
/// but a bag, and no bag that is read.
void require_replaceable_by_bag(const CreateBagJob& job, const io::Recording& recording) {
  const std::string remedy = "Choose another name with " + setting("output-bag");
  if (!job.bag.has_filename() || io::is_folder(job.bag))
    throw Error(job.bag, "this is a folder, not a file", remedy);
  if (!io::is_present(job.bag)) return;
  if (job.bag.extension() != ".bag" && !io::bags::is_bag_file(job.bag))
    throw Error(job.bag, "this is there already, and is not a bag", remedy);
  std::vector<std::filesystem::path> inputs{job.folder};
  // Only a recording that was read from bags lists topics.
  if (!recording.topics.empty() && io::is_folder(job.folder)) inputs = io::list_folder(job.folder);
  for (const std::filesystem::path& input : inputs) {
    if (std::error_code ignored; std::filesystem::equivalent(input, job.bag, ignored))
      throw Error(job.bag, "this is the input, which is never written to", remedy);
  }
}

/// The streams of these topics, in their order. A selection alone takes every stream of a kind of
/// which none is named, and lets a topic be of either kind.
template <class Stream>
void keep_topics(std::vector<Stream>& streams, const std::vector<std::string>& topics,
                 const std::filesystem::path& bag, const std::string& kind) {
  std::vector<Stream> kept;
  for (const std::string& topic : topics) {
    const auto stream = std::ranges::find_if(
        streams, [&](const Stream& own) { return io::same_topic(own.topic, topic); });
    if (stream == streams.end()) {
      throw Error(bag, "it has no " + kind + " under the topic " + io::in_quotes(topic),
                  "Name cameras with " + setting("image-topics") + " and IMUs with " +
                      setting("imu-topics") + "; 'boresight inspect' lists them");
    }
    kept.push_back(*stream);
  }
  streams = std::move(kept);
}

}  // namespace

BagCopyResult run_create_bag(const CreateBagJob& job, const Progress& progress) {
  const io::Recording recording = io::open_kalibr_folder(job.folder, progress);
  require_replaceable_by_bag(job, recording);
  io::OutputFolder output(job.bag.has_parent_path() ? job.bag.parent_path() : ".", {});
  io::bags::Ros1Writer bag(output, job.bag.filename());
  BagCopyResult result = copy_messages(
      recording,
      [&](std::size_t place, Stamp stamp, const cv::Mat& image) {
        bag.write(recording.cameras[place].topic, recording.cameras[place].name, stamp, image);
      },
      [&](std::size_t place, const ImuSample& sample) {
        bag.write(recording.imus[place].topic, recording.imus[place].name, sample);
      },
      progress);
  bag.finish();
  return commit_copy(std::move(result), output, progress);
}

BagCopyResult run_extract_bag(const ExtractBagJob& job, const Progress& progress) {
  io::OutputFolder output(job.folder, {&job.bag, 1},
                          io::kalibr_folder_names(job.image_topics.size(), job.imu_topics.size()));
  io::RecordingOptions options{.selection = {.topics = job.image_topics},
                               .read_imus = !job.imu_topics.empty(),
                               .progress = progress};
  std::ranges::copy(job.imu_topics, std::back_inserter(options.selection.topics));
  io::Recording recording = io::open_recording({&job.bag, 1}, options);
  keep_topics(recording.cameras, job.image_topics, job.bag, "camera");
  keep_topics(recording.imus, job.imu_topics, job.bag, "IMU");
  erase_findings(recording.findings, rules::kUnusedImages);

  for (std::size_t i = 0; i < recording.imus.size(); ++i)
    io::write_kalibr_imu_table(output, i, recording.imus[i]);
  const auto put_image = [&](std::size_t place, Stamp stamp, const cv::Mat& image) {
    io::write_kalibr_image(output, place, stamp, image);
  };
  return commit_copy(copy_messages(recording, put_image, {}, progress), output, progress);
}

}  // namespace boresight::jobs
